package main

import (
	"os"
	"runtime"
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

// collectLater puts off the first collection until the heap has about 64 MiB, which a small proof never
// reaches. A GOGC that the user sets comes first.
func collectLater() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// The runtime's least goal is 4 MiB at 100 percent, and grows in proportion.
	usual := debug.SetGCPercent(1600)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
