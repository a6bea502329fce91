package memory

import "unsafe"

// hugePage is the size of a huge page on the usual machines.
const hugePage = 2 << 20

// Large is make for a list that is about to be filled. Where the system can, it backs the list with huge
// pages, since the faults of small ones cost more than filling them does.
func Large[T any](n int) []T {
	list := make([]T, n)
	if size := n * int(unsafe.Sizeof(list[0])); size >= hugePage {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&list[0])), size))
	}
	return list
}
