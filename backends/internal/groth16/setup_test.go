package groth16

import (
	"reflect"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
)

func TestADevSetupIsFreshAndForgetsItsSecrets(t *testing.T) {
	wire := r1cs.Combination{{Wire: 1, Coeff: field.Int(1)}}
	rows := []r1cs.Row{{A: wire, B: wire, C: wire}}
	s, other := NewDevSetup(rows, 2, 2), NewDevSetup(rows, 2, 2)
	if s.Tau == other.Tau || s.alpha == other.alpha || s.beta == other.beta || s.delta == other.delta {
		t.Error("two set-ups share a secret")
	}
	quotient, withheld := field.Powers(s.Tau, 1), s.Withhold([]int{1}, Secret())
	held := [][]field.Element{s.a, s.b, s.k, quotient, withheld}
	key, lists := s.Finish(quotient, withheld)
	if !key.K.Bases[1].IsInfinity() || lists[0][0].IsInfinity() {
		t.Error("the withheld wire is in K, or not in its own list")
	}
	kept := slices.ContainsFunc(slices.Concat(held...), func(e field.Element) bool { return !e.IsZero() })
	if kept || !reflect.ValueOf(*s).IsZero() {
		t.Error("a secret is left")
	}
}
