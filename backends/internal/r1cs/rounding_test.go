package r1cs_test

import (
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// Each operation that takes advice gets a false piece of each kind, and all that follows is recomputed.
// Only a false inverse of zero may pass: it is multiplied by that zero and used nowhere else.
func TestVersion2StepRefusesFalseAdvice(t *testing.T) {
	advice := []gates.Kind{gates.Digits, gates.Quotient, gates.Largest, gates.Reciprocal}
	const training = "optimizer: msgd, batch: 2, learning_rate: 0.3, epochs: 1, weight_decay: 0.01"
	kind := testkit.Kind{Name: "relu", Label: testkit.Classes, Model: "kind: mlp, hidden: [2], init_seed: 1"}
	spec := testkit.Must(models.ParseSpec("spec.yaml", kind.Spec(training, kind.Masks())))
	l := testkit.Must(models.New(spec, models.Options{CircuitVersion: 2}))
	inputs, _, err := l.StepInputs(synthetic.Rows(spec, 2, 1), models.Opening{Weights: l.InitialWeights()})
	testkit.NoError(t, err)
	w := testkit.Must(testkit.Must(l.StepCircuit()).Run(inputs))
	c := testkit.Must(gates.Lower(w.Circuit(), gates.Options{}))

	type site struct {
		op   ir.Value
		kind gates.Kind
	}
	tried, refused := map[site]bool{}, map[gates.Kind]bool{}
	for wire, g := range c.Gates {
		if !slices.Contains(advice, g.Kind) || tried[site{g.Op, g.Kind}] {
			continue
		}
		tried[site{g.Op, g.Kind}] = true
		for _, delta := range field.Ints(1, -1) {
			free := false
			s := c.SolveTampered(w, func(at gates.Wire, v field.Element) field.Element {
				if int(at) == wire {
					free = g.Kind == gates.Reciprocal && v.IsZero()
					v.Add(&v, &delta)
				}
				return v
			})
			s.Finish(field.Random())
			broken := slices.ContainsFunc(c.Checks, func(check gates.Check) bool { return !s.Holds(&check) })
			refused[g.Kind] = refused[g.Kind] || broken
			if op := w.Circuit().Ops()[g.Op]; !broken && !free {
				t.Errorf("false advice for the %s at %s is accepted", op.Kind, op.Source)
			}
		}
	}
	if slices.ContainsFunc(advice, func(kind gates.Kind) bool { return !refused[kind] }) {
		t.Errorf("not every kind of advice was put to the test: %v", refused)
	}
}
