package keyless

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
)

func TestEachStopsAtAFailure(t *testing.T) {
	var calls atomic.Int64
	err := Each(1<<20, func(i int) error {
		calls.Add(1)
		return fmt.Errorf("number %d", i)
	})
	if err.Error() != "number 0" || calls.Load() > int64(runtime.GOMAXPROCS(0)) {
		t.Errorf("%v, after %d calls", err, calls.Load())
	}
}
