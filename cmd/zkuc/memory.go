package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/memory"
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

// prepareHeap saves a small proof most of its page faults and collections, by giving it 32 MiB of huge pages
// to fill before the first. A GOGC that the user sets comes first.
func prepareHeap() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// The runtime's least goal is 4 MiB at 100 percent, and grows in proportion.
	const room, leastGoal = 32 << 20, 4 << 20
	usual := debug.SetGCPercent(-1) // or reserving the room would start a collection of its own
	memory.HugeHeap(room)
	debug.SetGCPercent(100 * room / leastGoal)
	// The first collection finds this object dead.
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
