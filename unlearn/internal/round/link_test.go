package round

import (
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestALinkHoldsOnlyForEqualSides(t *testing.T) {
	l := link{
		fault:   "they differ",
		sources: []term{{job: 0, pad: 0, times: 2}},
		sinks:   []term{{job: 1, pad: 1, times: 1}, {job: 2, pad: 2, times: 1}},
	}
	pads := map[Slot]field.Element{0: field.Int(5), 1: field.Int(7)}
	l.balance(pads)
	// Each job's result is its pad times its rows' factor.
	check := func(factors ...int64) error {
		proved := make([]Proved, len(factors))
		for job, factor := range field.Ints(factors...) {
			pad := pads[Slot(job)]
			proved[job].Results = []field.Element{*factor.Mul(&factor, &pad)}
		}
		return l.check(proved)
	}
	testkit.NoError(t, check(6, 4, 9))
	testkit.Fails(t, check(6, 6, 1), "they differ")
	testkit.Fails(t, check(0, 0, 9), "the value zero")
}
