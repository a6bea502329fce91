package memory

import "syscall"

// preferHugePages is only advice, so a refusal is no error. The runtime starts large objects on a page.
func preferHugePages(region []byte) { _ = syscall.Madvise(region, syscall.MADV_HUGEPAGE) }
