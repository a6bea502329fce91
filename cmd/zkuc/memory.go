package main

import "github.com/zkuc/zkuc/internal/workdir"

// afford says what a large task will take before it starts, or refuses it.
func afford(c *console, d *workdir.Dir, task workdir.Task) error {
	notice, err := d.Afford(task)
	if notice != "" {
		c.log(notice)
	}
	return err
}
