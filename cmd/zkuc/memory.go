package main

import "github.com/zkuc/zkuc/internal/backend/folder"

// afford says what a large task will take before it starts, or refuses it.
func afford(c *console, d *folder.Dir, task folder.Task) error {
	notice, err := d.Afford(task)
	if notice != "" {
		c.log(notice)
	}
	return err
}
