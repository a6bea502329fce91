package gnark

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func TestNilIsAnErrorAndNotAPanic(t *testing.T) {
	for _, p := range tinyProofs() {
		_, err := p.key.Prove(nil)
		testkit.Fails(t, err, "the witness is nil")
	}
	for _, key := range []*ProvingKey{nil, {}} {
		_, err := key.Prove(tiny(3))
		testkit.Fails(t, err, "the proving key is unset")
	}
	_, err := r1csexport.Compile(nil)
	testkit.Fails(t, err, "the circuit is nil")
	_, err = testkit.Must(r1csexport.Compile(tiny(3).Circuit())).Assign(nil)
	testkit.Fails(t, err, "the witness is nil")
}

// sums outputs what a function makes of two secrets.
func sums(write func(x, y frontend.Tensor) []frontend.Tensor) *ir.Witness {
	b := frontend.New("sums")
	for i, sum := range write(b.Secret("x", frontend.Unsigned(3)), b.Secret("y", frontend.Unsigned(3))) {
		b.Output(fmt.Sprint("sum", i), sum)
	}
	return testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"x": field.Ints(3), "y": field.Ints(5)}))
}

// total is one sum of all the terms.
func total(terms ...frontend.Tensor) frontend.Tensor {
	for i := range terms {
		terms[i] = terms[i].Reshape(1)
	}
	return frontend.Concat(0, terms...).Sum(0)
}

func TestPlonkProvesCircuitsInWhichTermsCancel(t *testing.T) {
	for name, write := range map[string]func(x, y frontend.Tensor) []frontend.Tensor{
		"one by one": func(x, y frontend.Tensor) []frontend.Tensor {
			return []frontend.Tensor{x.Sub(x).Add(y).Sub(y), x.Add(y)}
		},
		"in one sum": func(x, y frontend.Tensor) []frontend.Tensor {
			return []frontend.Tensor{total(x, x.Neg(), y, y.Neg()), x.Add(y)}
		},
		"equal products": func(x, y frontend.Tensor) []frontend.Tensor {
			return []frontend.Tensor{total(x.Mul(y), y.Mul(x).Neg(), y, y.Neg()), x.Mul(y).Add(y)}
		},
	} {
		for _, o := range everyOption[2:] {
			t.Run(name+", "+o.name(), func(t *testing.T) {
				p := prove(sums(write), o)
				testkit.NoError(t, p.circuit.Determined())
				for i := range p.witness.Public() {
					refused(t, "a false sum", p.key.VerifyingKey().Verify(p.proof, testkit.Bumped(p.witness.Public(), i)))
				}
			})
		}
	}
}

func TestPlonkTakesAnySumsAndKeepsTheDigestsOfThoseThatCompiledBefore(t *testing.T) {
	mended := 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := sums(func(x, y frontend.Tensor) (out []frontend.Tensor) {
			pool := []frontend.Tensor{x, y, x.Add(y), y.Add(x), x.Mul(y), y.Mul(x)}
			for range 5 {
				var terms []frontend.Tensor
				for range 2 + random.IntN(4) {
					terms = append(terms, pool[random.IntN(len(pool))].Times(float64(1-2*random.IntN(2))))
				}
				out = append(out, total(terms...))
			}
			return out
		})
		c, err := Compile(w.Circuit(), Options{System: PLONK, Bits: true})
		testkit.NoError(t, err)
		if before, err := replayGates(c.gates, keepCancelled); err == nil {
			if before.digest() != c.Digest() {
				t.Errorf("seed %d: the digest changed", seed)
			}
			continue
		}
		mended++
		testkit.Must(testkit.Must(c.SetupDev()).Prove(w))
	}
	if mended == 0 {
		t.Error("gnark refused none of the circuits as they stand, so the test shows nothing")
	}
}
