package determine_test

import (
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
)

// These are too large to enumerate, so the checker alone must notice each deletion.
func TestCheckerNoticesDeletionsInLargeGadgets(t *testing.T) {
	total := 0
	for _, g := range []struct {
		text    string
		options gates.Options
	}{{irtest.Halves, gates.Options{}}, {irtest.Halves, gates.Options{Challenge: true}}, {irtest.Matrices, gates.Options{Challenge: true}}} {
		c := testkit.Must(gates.Lower(irtest.Parse(g.text), g.options))
		testkit.NoError(t, determine.Check(c))
		for i := range len(c.Checks) + len(c.Lookups) {
			total++
			if determine.Check(c.Without(i)) == nil {
				t.Errorf("%+v: the checker misses the deletion of constraint %d", g.options, i)
			}
		}
	}
	t.Logf("%d deletions", total)
}

func TestCheckerNamesTheWireAndItsLine(t *testing.T) {
	c := testkit.Must(gates.Lower(irtest.Parse(`%0 = input name="x" : 1 [0,9]
%1 = input name="d" : 1 [1,4]
%2 = divide %0 %1 : 1 [0,9] @ "update" "mine.go" 31
%3 = output %2 name="y" : 1 [0,9]`), gates.Options{}))
	c.Checks = slices.DeleteFunc(c.Checks, func(check gates.Check) bool { return check.Label == "remainder below the divisor" })
	testkit.Fails(t, determine.Check(c), "mine.go:31", "a quotient", "not shown to be determined")
}

// Each lemma, by the checks that are its premises.
func TestEachLemmaNeedsEachOfItsPremises(t *testing.T) {
	for _, c := range []struct {
		text, wire string
		premises   []string
	}{
		{`%0 = input name="x" : 1 field
%1 = output %0 name="y" : 1 field`, "an output", []string{"output equals its value"}},
		{`%0 = input name="x" : 1 field
%1 = iszero %0 : 1 [0,1]`, "a value", []string{"zero flag"}},
		{`%0 = input name="x" : 1 field
%1 = invert %0 : 1 field
%2 = output %1 name="y" : 1 field`, "an output", []string{"inverse"}},
		{`%0 = input name="x" : 1 [-4,3]
%1 = slice %0 shift=1 : 1 [-2,1]`, "bits 0 to 0", []string{"split"}},
		{`%0 = input name="x" : 1 [0,9]
%1 = input name="d" : 1 [1,4]
%2 = divide %0 %1 : 1 [0,9]`, "a quotient", []string{"quotient in range", "remainder not negative", "remainder below the divisor"}},
		{`%0 = input name="x" : 2 [-2,1]
%1 = gap %0 rows=1 : 2 [0,3]`, "a maximum", []string{"gap not negative", "maximum is attained"}},
	} {
		lowered := testkit.Must(gates.Lower(irtest.Parse(c.text), gates.Options{}))
		testkit.NoError(t, determine.Check(lowered))
		for _, label := range c.premises {
			weak := *lowered
			weak.Checks = slices.DeleteFunc(slices.Clone(weak.Checks), func(check gates.Check) bool { return check.Label == label })
			testkit.Fails(t, determine.Check(&weak), c.wire, "not shown to be determined")
		}
	}
}

// A check that is there, but says something else, is no premise.
func TestASplitWithAWrongWeightIsRefused(t *testing.T) {
	c := testkit.Must(gates.Lower(irtest.Parse(`%0 = input name="x" : 1 [0,7]`), gates.Options{}))
	testkit.NoError(t, determine.Check(c))
	sum := slices.IndexFunc(c.Gates, func(g gates.Gate) bool { return g.Kind == gates.Linear && len(g.Terms) == 3 })
	c.Gates[sum].Terms[2].Coeff = field.Int(2)
	testkit.Fails(t, determine.Check(c), "bits 0 to 0", "not shown to be determined")
}
