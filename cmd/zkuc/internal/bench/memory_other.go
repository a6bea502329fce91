//go:build !unix

package bench

import "os"

// peakMemory has no sample where the system keeps no such figure for an ended process.
func peakMemory(*os.ProcessState) Samples { return nil }
