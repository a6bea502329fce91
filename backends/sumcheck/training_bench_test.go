//go:build unix

package sumcheck_test

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/fashion"
	"github.com/zkuc/zkuc/models"
)

// images takes the first rows of the table in the folder that ZKUC_FASHION names, or else generates some.
func images(b *testing.B, n int) (*models.Spec, []models.Row) {
	spec := testkit.Must(models.LoadSpec(testkit.Shared(b, "specs", "fashion.yaml")))
	if os.Getenv("ZKUC_FASHION") == "" {
		return spec, generatedRows(spec, n)
	}
	data, rows := testkit.Must(spec.OpenData(fashion.Table(b, "train"), models.ReadOptions{})), make([]models.Row, n)
	for i := range rows {
		rows[i] = data.Row(i)
	}
	return spec, rows
}

// cost is in milliseconds a step, by the clock and by the processor. The second holds on a busy machine.
type cost struct{ clock, processor float64 }

func usage() (u syscall.Rusage) {
	testkit.Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return u
}

func measure(b *testing.B, steps int, prove func()) cost {
	before := usage()
	for b.Loop() {
		prove()
	}
	after, each := usage(), float64(b.N*steps)*1e6
	c := cost{
		clock:     float64(b.Elapsed().Nanoseconds()) / each,
		processor: float64(after.Utime.Nano()+after.Stime.Nano()-before.Utime.Nano()-before.Stime.Nano()) / each,
	}
	b.ReportMetric(c.clock, "ms/step")
	b.ReportMetric(c.processor, "cpu-ms/step")
	if runtime.GOOS == "linux" {
		b.ReportMetric(float64(after.Maxrss)/1024, "peak-MiB")
	}
	return c
}

// BenchmarkFashion times each proof with its witness and its own verification. Its parts are in order
// of their memory, since the peak never falls.
func BenchmarkFashion(b *testing.B) {
	spec, rows := images(b, 2048)
	t := newTraining(spec, rows)
	b.Logf("a step has %+v, and a settling %+v", t.segment.Stats(), t.settle.Stats())
	segments := map[int]cost{}
	for _, runs := range []int{1, 2, 4} {
		steps := t.schedule(runs * t.learner.RunSteps())
		var proof []byte
		var statements []sumcheck.Statement
		b.Run(fmt.Sprint("sumcheck-", len(steps), "-steps"), func(b *testing.B) {
			segments[len(steps)] = measure(b, len(steps), func() {
				training, settle, _ := t.solve(steps)
				proof = testkit.Must(sumcheck.Prove(nil, training, settle))
				statements = []sumcheck.Statement{training.Statement(), settle.Statement()}
			})
			b.ReportMetric(float64(len(proof))/1024, "proof-KiB")
		})
		b.Run(fmt.Sprint("verify-", len(steps), "-steps"), func(b *testing.B) {
			if proof == nil {
				b.Skip("it needs the proof of the part before")
			}
			measure(b, len(steps), func() { testkit.NoError(b, sumcheck.Verify(nil, proof, statements...)) })
		})
	}
	b.Run("groth16-1-step", func(b *testing.B) {
		c := measure(b, 1, fashion.Groth16Step(b, spec, rows))
		for steps, segment := range segments {
			b.ReportMetric(c.clock/segment.clock, fmt.Sprint("times-", steps))
			b.ReportMetric(c.processor/segment.processor, fmt.Sprint("cpu-times-", steps))
		}
	})
}
