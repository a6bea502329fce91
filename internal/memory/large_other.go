//go:build !linux

package memory

func preferHugePages([]byte) {}

// HugeHeap does nothing on this system.
func HugeHeap(int) {}
