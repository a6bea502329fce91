package main

import (
	"os"
	"runtime/debug"

	"github.com/zkuc/zkuc/internal/backend/folder"
)

// afford says what a large task will take before it starts, or refuses it.
func afford(c *console, d *folder.Dir, task folder.Task) error {
	notice, err := d.Afford(task)
	if notice != "" {
		c.log(notice)
	}
	return err
}

// collectSooner keeps a round's peak near what it needs. Its large slices hold no pointers, so collecting
// them costs little. A GOGC that the user sets comes first.
func collectSooner() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
}
