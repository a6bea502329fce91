package memory

import (
	"runtime"
	"syscall"
)

// preferHugePages is only advice, so a refusal is no error. The runtime starts large objects on a page.
func preferHugePages(region []byte) { _ = syscall.Madvise(region, syscall.MADV_HUGEPAGE) }

// HugeHeap asks for huge pages behind the next allocations, up to that size in all. It touches none of
// that memory. It is for the start of a short process, when the collection that it takes is cheap.
func HugeHeap(size int) {
	preferHugePages(make([]byte, size))
	runtime.GC()
}
