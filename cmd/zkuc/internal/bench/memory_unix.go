//go:build unix

package bench

import (
	"os"
	"runtime"
	"syscall"
)

// peakMemory returns one sample in MiB.
func peakMemory(state *os.ProcessState) Samples {
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return nil
	}
	if runtime.GOOS == "darwin" {
		return Samples{float64(usage.Maxrss) / (1 << 20)}
	}
	return Samples{float64(usage.Maxrss) / (1 << 10)}
}
