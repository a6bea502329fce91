//go:build unix

package sumcheck_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// fashion takes the first rows of the table that ZKUC_FASHION names, or else generates some.
func fashion(b *testing.B, n int) (*models.Spec, []models.Row) {
	spec := testkit.Must(models.LoadSpec(testkit.Shared(b, "specs", "fashion.yaml")))
	path := os.Getenv("ZKUC_FASHION")
	if path == "" {
		return spec, generatedRows(spec, n)
	}
	data, rows := testkit.Must(spec.OpenData(path, models.ReadOptions{})), make([]models.Row, n)
	for i := range rows {
		rows[i] = data.Row(i)
	}
	return spec, rows
}

// groth16Key takes many minutes to make, so it is kept in the file that ZKUC_GROTH16_KEY names, if any.
func groth16Key(b *testing.B, c *gnark.Circuit) *gnark.ProvingKey {
	path := os.Getenv("ZKUC_GROTH16_KEY")
	if stored, err := os.ReadFile(path); err == nil {
		return testkit.Must(c.ParseProvingKey(stored))
	}
	key := testkit.Must(c.SetupDev())
	if path != "" {
		testkit.Write(b, filepath.Dir(path), filepath.Base(path), key.Bytes())
	}
	return key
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
	spec, rows := fashion(b, 2048)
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
		l := testkit.Must(models.New(spec, models.Options{}))
		source := testkit.Must(l.StepCircuit())
		key := groth16Key(b, testkit.Must(gnark.Compile(source, gnark.Options{})))
		c := measure(b, 1, func() {
			inputs, _, err := l.StepInputs(rows[:spec.Batch], models.Opening{Weights: l.InitialWeights(), Blinder: frontend.NewBlinder()})
			testkit.NoError(b, err)
			testkit.Must(key.Prove(testkit.Must(source.Run(inputs))))
		})
		for steps, segment := range segments {
			b.ReportMetric(c.clock/segment.clock, fmt.Sprint("times-", steps))
			b.ReportMetric(c.processor/segment.processor, fmt.Sprint("cpu-times-", steps))
		}
	})
}
