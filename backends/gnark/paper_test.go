package gnark

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// firstStep returns a shared spec's step circuit, and what computes its first witness.
func firstStep(t testing.TB, name string) (*ir.Circuit, func() *ir.Witness) {
	t.Helper()
	spec := testkit.Must(models.LoadSpec(testkit.Shared(t, "specs", name+".yaml")))
	l, data := testkit.Must(models.New(spec, models.Options{})), testkit.Must(spec.LoadData(testkit.SharedTable(t, name), models.ReadOptions{}))
	c := testkit.Must(l.StepCircuit())
	return c, func() *ir.Witness {
		inputs, _, err := l.StepInputs(data.Rows[:spec.Batch], models.Opening{Weights: l.InitialWeights()})
		testkit.NoError(t, err)
		return testkit.Must(c.Run(inputs))
	}
}

func BenchmarkCompile(b *testing.B) {
	for b.Loop() {
		c, _ := firstStep(b, "paper-lr")
		testkit.Must(Compile(c, Options{}))
	}
}

// BenchmarkGrowth compiles ever more steps. The cost of a constraint should stay level.
func BenchmarkGrowth(b *testing.B) {
	spec := testkit.Must(models.LoadSpec(testkit.Shared(b, "specs", "paper-nn.yaml")))
	for _, steps := range []int{1, 4, 16, 64} {
		b.Run(fmt.Sprint(steps, "-steps"), func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			constraints := 0.0
			for b.Loop() {
				l := testkit.Must(models.New(spec, models.Options{StepsPerProof: steps}))
				constraints += float64(testkit.Must(Compile(testkit.Must(l.StepCircuit()), Options{})).Stats().Constraints)
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(b.Elapsed().Microseconds())/constraints, "µs/constraint")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/constraints, "B/constraint")
		})
	}
}

// BenchmarkProve includes the witness, and the proof's own verification.
func BenchmarkProve(b *testing.B) {
	for _, name := range []string{"paper-lr", "paper-nn"} {
		for _, o := range everyOption[:3] {
			b.Run(name+"/"+o.name(), func(b *testing.B) {
				_, witness := firstStep(b, name)
				for p := prove(witness(), o); b.Loop(); {
					testkit.Must(p.key.Prove(witness()))
				}
			})
		}
	}
}

func TestSnarkJSVerifiesAProofWithBits(t *testing.T) {
	for i, want := range map[int]string{0: "uses lookups", 2: "PLONK"} {
		p := tinyProofs()[i]
		_, err := p.key.VerifyingKey().SnarkJS(p.proof, p.witness.Public())
		testkit.Fails(t, err, want, "--range-checks bits")
	}
	p, dir := tinyProofs()[1], t.TempDir()
	f := testkit.Must(p.key.VerifyingKey().SnarkJS(p.proof, p.witness.Public()))
	testkit.Run(t, dir, "snarkjs", "groth16", "verify", testkit.Write(t, dir, "vk.json", f.VerificationKey), testkit.Write(t, dir, "public.json", f.Public), testkit.Write(t, dir, "proof.json", f.Proof))
	testkit.NoError(t, os.WriteFile(filepath.Join(dir, "public.json"), []byte(`["1", "3", "9"]`), 0o600))
	_, err := testkit.Try(t, dir, "snarkjs", "groth16", "verify", "vk.json", "public.json", "proof.json")
	testkit.Fails(t, err)
}
