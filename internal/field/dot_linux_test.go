package field

import (
	"os"
	"syscall"
	"testing"
	"unsafe"
)

func TestDotReadsNothingBeyondItsLists(t *testing.T) {
	size := os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, 2*size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(pages) })
	if err := syscall.Mprotect(pages[size:], syscall.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	page := unsafe.Slice((*Element)(unsafe.Pointer(&pages[0])), size/int(unsafe.Sizeof(Element{})))
	for i := range page {
		page[i] = Int(3)
	}
	for n := range 40 {
		if atEnd := page[len(page)-n:]; Dot(atEnd, atEnd) != Int(9*int64(n)) || Dot(page, atEnd) != Int(9*int64(n)) {
			t.Errorf("the product of %d elements is wrong", n)
		}
	}
}
