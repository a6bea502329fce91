//go:build slow && linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakOf watches a run of zkuc. The peak that the kernel reports at its end would count this process too.
func peakOf(t *testing.T, dir string, arguments ...string) (peak memory.Bytes) {
	command := exec.CommandContext(t.Context(), "zkuc", arguments...)
	command.Dir = dir
	testkit.NoError(t, command.Start())
	for {
		found := highWaterMark.FindSubmatch(testkit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))))
		if found == nil { // it has ended
			testkit.NoError(t, command.Wait())
			return peak
		}
		peak = memory.Bytes(testkit.Must(strconv.Atoi(string(found[1])))) * memory.KiB
		time.Sleep(5 * time.Millisecond)
	}
}

func TestSlowTheEstimateOfCompilingIsNearItsPeak(t *testing.T) {
	kind := testkit.Kind{Name: "t", Label: testkit.Classes, Model: "kind: mlp, hidden: [24, 24]"}
	dir, text := t.TempDir(), kind.Spec("optimizer: msgd, batch: 32, learning_rate: 0.5, epochs: 1", kind.Masks())
	spec := testkit.Must(models.LoadSpec(testkit.Write(t, dir, "spec.yaml", text)))
	for _, target := range []string{"groth16", "plonk", "circom"} {
		peak := peakOf(t, dir, "compile", "spec.yaml", "-o", "out", "--target", target)
		need := testkit.Must(testkit.Must(workdir.Plan("", spec, folder.Settings{Target: target})).Need(folder.Compiling))
		t.Logf("%s: estimated %s, took %s", target, need.Peak, peak)
		if need.Peak < peak*3/4 || need.Peak > 2*peak {
			t.Errorf("%s: the estimate is far off", target)
		}
	}
}
