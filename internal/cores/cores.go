// Package cores spreads a loop over the processor's cores.
package cores

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Split covers [0, n) with runs of at most size items. Each goroutine calls start once, so that it can
// keep memory of its own, and gives runs to what that returns. Split reports whether every run succeeded,
// and begins no run after one has failed.
func Split(n, size int, start func() func(from, to int) bool) bool {
	var next atomic.Int64
	var failed atomic.Bool
	work := func() {
		run := start()
		for !failed.Load() {
			from := next.Add(int64(size)) - int64(size)
			if from >= int64(n) {
				return
			}
			if !run(int(from), min(int(from)+size, n)) {
				failed.Store(true)
			}
		}
	}
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (n+size-1)/size) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	return !failed.Load()
}
