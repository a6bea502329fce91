package main

import "testing"

func TestTheScheduleLeavesAForgerWorseOff(t *testing.T) {
	f := experiment(generated())
	if f.search*2 > f.epoch || f.neighbour*2 > f.epoch || f.epoch > f.forced || f.duplicate > 1e-12 {
		t.Errorf("got %+v", f)
	}
}

// The first two columns are the paper's.
func Example_searchSpaces() {
	searchSpaces()
	// Output:
	// rows  forging batches  target batches  with the schedule
	// 256   2.7e+17          5.8e+76         26
	// 512   3.1e+20          6.7e+153        52
	// 768   1.8e+22          7.8e+230        77
	// 1024  3.3e+23          9.0e+307        103
}
