package r1cs_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// The cheat recomputes everything that follows from its one false wire, commitments included.
func TestStepCircuitRefusesCheats(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("spec.yaml", testkit.Kinds[2].Spec(testkit.Minibatches, "feature, sample, class")))
	l := testkit.Must(models.New(spec, models.Options{}))
	source, rows := testkit.Must(l.StepCircuit()), synthetic.Rows(l.Spec(), 4, 1)
	inputs, _, _ := l.StepInputs(rows, models.Opening{Weights: l.InitialWeights()})
	w, ops := testkit.Must(source.Run(inputs)), source.Ops()
	input := func(name string) func(gates.Gate) bool {
		return func(g gates.Gate) bool { return g.Kind == gates.Input && ops[g.Op].Name == name }
	}
	of := func(kind gates.Kind, op ir.Kind) func(gates.Gate) bool {
		return func(g gates.Gate) bool { return g.Kind == kind && ops[g.Op].Kind == op }
	}
	for _, cheat := range []struct {
		name  string
		wire  func(gates.Gate) bool
		delta int64
	}{
		{"a feature mask of 2", input("mask_feature"), 1},
		{"a sample mask of -1", input("mask_sample"), -2},
		{"a class mask that breaks one-hot", input("mask_class"), 1},
		{"a feature out of range", input("x_u"), 1 << 16},
		{"a weight out of range", input("weights"), 1 << 21},
		{"two categories at once", input("x_colour"), 1},
		{"a label without a row", input("present"), -1},
		{"a quotient one too large", of(gates.Quotient, ir.Divide), 1},
		{"a quotient one too small", of(gates.Quotient, ir.Divide), -1},
		{"a wrong remainder", of(gates.Digits, ir.Divide), 1},
		{"a wrong rounding", of(gates.Digits, ir.Slice), 1},
		{"a wrong maximum", of(gates.Largest, ir.Gap), 1},
		{"a wrong commitment", of(gates.Copy, ir.Output), 1},
	} {
		for _, options := range []gates.Options{{}, {Challenge: true}} {
			c := testkit.Must(gates.Lower(source, options))
			target, system := gates.Wire(slices.IndexFunc(c.Gates, cheat.wire)), r1cs.Build(c)
			s := c.SolveTampered(w, func(at gates.Wire, v field.Element) field.Element {
				if delta := field.Int(cheat.delta); at == target {
					v.Add(&v, &delta)
				}
				return v
			})
			s.Finish(field.Random())
			broken := slices.ContainsFunc(c.Checks, func(check gates.Check) bool { return !s.Holds(&check) })
			// A wire that was eliminated is not the prover's to choose in the rows.
			if !broken || slices.Contains(system.Gates, target) && !errors.Is(system.Check(s.Pick(system.Gates)), ir.ErrUnsatisfied) {
				t.Errorf("%s is accepted with %+v", cheat.name, options)
			}
		}
	}
}
