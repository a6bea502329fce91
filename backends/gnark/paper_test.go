package gnark

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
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

// inEVM runs the true call, and then one with each signal changed.
func inEVM(t *testing.T, vk *VerifyingKey, claim Claim) (gas int) {
	t.Helper()
	dir, call := t.TempDir(), testkit.Must(vk.Calldata(claim.Proof, claim.Public))
	calls := fmt.Appendf(nil, "0x%x\n", call)
	for i := range claim.Public {
		calls = fmt.Appendf(calls, "0x%x\n", slices.Concat(call[:len(call)-32*len(claim.Public)], words(testkit.Bumped(claim.Public, i)...)))
	}
	testkit.Write(t, dir, "Verifier.sol", []byte(testkit.Must(vk.Solidity())))
	testkit.Write(t, dir, "calls.hex", calls)
	t.Setenv("NODE_PATH", testkit.NodeModules(t))
	var results []struct {
		Accepted bool
		Gas      int
	}
	output := testkit.Run(t, dir, "node", "--liftoff-only", testkit.Must(filepath.Abs("testdata/evm.cjs")))
	testkit.NoError(t, json.Unmarshal([]byte(output), &results))
	for i := range 1 + len(claim.Public) {
		if results[i].Accepted != (i == 0) {
			t.Errorf("call %d: accepted is %v", i, results[i].Accepted)
		}
	}
	return results[0].Gas
}

func TestASnarkJSProofInAnEVM(t *testing.T) {
	read := func(name string) []byte { return testkit.ReadShared(t, "formats", "groth16_snarkjs", name) }
	vk, claim, err := FromSnarkJS(SnarkJS{read("verification_key.json"), read("proof.json"), read("public.json")}, true)
	testkit.NoError(t, err)
	inEVM(t, vk, claim)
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
