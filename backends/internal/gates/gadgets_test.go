package gates_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

// Each gadget at a width small enough to enumerate.
var gadgets = map[string]string{
	"input":            `%0 = input name="x" : 1 [-8,7]`,
	"uneven input":     `%0 = input name="x" : 1 [-1,4]`,
	"short limb":       `%0 = input name="x" : 1 [0,7]`,
	"range from above": `%0 = input name="x" : 1 [0,7]` + "\n" + `%1 = range %0 : 1 [0,2]`,
	"range from below": `%0 = input name="x" : 1 [0,7]` + "\n" + `%1 = range %0 : 1 [5,7]`,
	"assertion":        `%0 = input name="x" : 1 field` + "\n" + `%1 = assertzero %0 : 1 [0,0]`,
	"split": `%0 = input name="x" : 1 [-4,3]
%1 = slice %0 shift=1 : 1 [-2,1]
%2 = output %1 name="y" : 1 [-2,1]`,
	"is zero": `%0 = input name="x" : 1 field
%1 = iszero %0 : 1 [0,1]
%2 = output %1 name="y" : 1 [0,1]`,
	"invert": `%0 = input name="x" : 1 field
%1 = invert %0 : 1 field
%2 = output %1 name="y" : 1 field`,
	"divide": `%0 = input name="x" : 1 [-4,3]
%1 = input name="d" : 1 [2,3]
%2 = divide %0 %1 : 1 [-2,1]
%3 = output %2 name="y" : 1 [-2,1]`,
	"divide and shift": `%0 = input name="x" : 1 [-4,3]
%1 = input name="d" : 1 [1,2]
%2 = divide %0 %1 shift=1 : 1 [-2,1]
%3 = output %2 name="y" : 1 [-2,1]`,
	"divide bounded by a split": `%0 = input name="x" : 1 [-4,3]
%1 = input name="d" : 1 [2,3]
%2 = divide %0 %1 : 1 [-2,1]
%3 = sub %1 %2 : 1 [1,5]
%4 = slice %3 shift=1 : 1 [0,2]
%5 = output %4 name="y" : 1 [0,2]
%6 = output %2 name="q" : 1 [-2,1]`,
	"maximum": `%0 = input name="x" : 2 [-2,1]
%1 = gap %0 rows=1 : 2 [0,3]
%2 = output %1 name="y" : 2 [0,3]`,
	"table": `%0 = input name="a" : 1 [0,1]
%1 = input name="b" : 1 [0,1]
%2 = lookup %0 %1 consts=3,-1,4,9 : 1 [-1,9]
%3 = select %0 %2 %1 : 1 [-1,9]
%4 = output %3 name="y" : 1 [-1,9]`,
}

// lowerings covers bits, and lookups with limbs both wider and narrower than the table.
var lowerings = []gates.Options{{}, {Challenge: true, TableBits: 2}, {Challenge: true, TableBits: 4}}

// candidates are what a cheat may try: small integers, and the fractions that make a sum of
// limbs or a division come out.
var candidates = func() (values []field.Element) {
	for _, set := range []struct{ denominator, lo, hi int64 }{{1, -9, 16}, {2, -5, 3}, {3, -5, 2}, {4, 1, 1}} {
		for n := set.lo; n <= set.hi; n++ {
			v, denominator := field.Int(n), field.Int(set.denominator)
			v.Div(&v, &denominator)
			if !slices.Contains(values, v) {
				values = append(values, v)
			}
		}
	}
	return values
}()

// rule is a check, or a lookup taken at its word.
type rule struct {
	label string
	last  gates.Wire // the last free wire that it depends on
	holds func(*gates.Solution) bool
}

// search tries every candidate on every input and piece of advice, depth first.
type search struct {
	circuit *gates.Circuit
	witness *ir.Witness
	free    []gates.Wire
	rules   []rule
	chosen  map[gates.Wire]field.Element
}

func newSearch(c *gates.Circuit) *search {
	s := &search{circuit: c, chosen: map[gates.Wire]field.Element{}}
	// Any witness will do, as all of its inputs are replaced.
	for guess := int64(0); s.witness == nil; guess++ {
		inputs := ir.Inputs{}
		for _, op := range c.Source.Ops() {
			if op.Kind == ir.Input {
				inputs[op.Name] = slices.Repeat(field.Ints(guess), op.Type.Len)
			}
		}
		s.witness, _ = c.Source.Run(inputs)
	}
	last := make([]gates.Wire, len(c.Gates))
	lastOf := func(wires ...gates.Wire) (w gates.Wire) {
		for _, operand := range wires {
			w = max(w, last[operand])
		}
		return w
	}
	for w, g := range c.Gates {
		last[w] = lastOf(g.Operands()...)
		if g.Kind == gates.Input || g.Kind.IsAdvice() && g.Kind != gates.Count {
			last[w], s.free = gates.Wire(w), append(s.free, gates.Wire(w))
		}
	}
	for _, check := range c.Checks {
		if !c.IsLate(check.A) {
			s.rules = append(s.rules, rule{check.Label, lastOf(check.Operands()...), func(x *gates.Solution) bool { return x.Holds(&check) }})
		}
	}
	for _, l := range c.Lookups {
		s.rules = append(s.rules, rule{l.Label, last[l.Wire], func(x *gates.Solution) bool {
			return x.Values[l.Wire].IsUint64() && x.Values[l.Wire].Uint64() < 1<<l.Bits
		}})
	}
	return s
}

func (s *search) solve() *gates.Solution {
	return s.circuit.SolveTampered(s.witness, func(w gates.Wire, honest field.Element) field.Element {
		if v, ok := s.chosen[w]; ok {
			return v
		}
		return honest
	})
}

// walk visits each assignment that passes all rules but the one ignored, until visit returns true.
func (s *search) walk(depth, ignored int, visit func(*gates.Solution) bool) bool {
	if depth == len(s.free) {
		return visit(s.solve())
	}
	w := s.free[depth]
	defer delete(s.chosen, w)
	tries := candidates
	if honest := s.solve().Values[w]; !slices.Contains(tries, honest) {
		tries = append([]field.Element{honest}, tries...)
	}
	for _, s.chosen[w] = range tries {
		x, passes := s.solve(), true
		for i, r := range s.rules {
			passes = passes && (i == ignored || r.last != w || r.holds(x))
		}
		if passes && s.walk(depth+1, ignored, visit) {
			return true
		}
	}
	return false
}

// lies reports whether the interpreter refuses the inputs, or gives other outputs.
func (s *search) lies(x *gates.Solution) (badInputs, badOutputs bool) {
	inputs := ir.Inputs{}
	for w, g := range s.circuit.Gates {
		if g.Kind == gates.Input {
			name := s.circuit.Source.Ops()[g.Op].Name
			inputs[name] = append(inputs[name], x.Values[w])
		}
	}
	w, err := s.circuit.Source.Run(inputs)
	return err != nil, err == nil && !slices.Equal(w.Public(), x.Pick(s.circuit.Public))
}

func TestNoAdviceMakesAGadgetLie(t *testing.T) {
	t.Parallel()
	for name, text := range gadgets {
		for _, options := range lowerings {
			c := testkit.Must(gates.Lower(irtest.Parse(text), options))
			testkit.NoError(t, determine.Check(c))
			s, accepted := newSearch(c), 0
			s.walk(0, -1, func(x *gates.Solution) bool {
				accepted++
				if badInputs, badOutputs := s.lies(x); badInputs || badOutputs {
					t.Errorf("%s, %+v: accepts %v", name, options, x.Pick(s.free))
				}
				return t.Failed()
			})
			if accepted == 0 {
				t.Errorf("%s, %+v: accepts nothing", name, options)
			}
		}
	}
}

// without deletes the search's rule of that index.
func without(c *gates.Circuit, early []int, index int) *gates.Circuit {
	if index < len(early) {
		return c.Without(early[index])
	}
	return c.Without(len(c.Checks) + index - len(early))
}

// Every constraint must be the only one that refuses some cheating witness. Where that witness
// has a wrong output for valid inputs, the checker must notice the deletion too.
func TestEveryConstraintRefusesACheat(t *testing.T) {
	t.Parallel()
	total, byChecker, bySearch, redundant := 0, 0, 0, 0
	for name, text := range gadgets {
		for _, options := range lowerings {
			c := testkit.Must(gates.Lower(irtest.Parse(text), options))
			s := newSearch(c)
			var early []int
			for i, check := range c.Checks {
				if !c.IsLate(check.A) {
					early = append(early, i)
				}
			}
			for i, r := range s.rules {
				wrongOutput := false
				cheats := s.walk(0, i, func(x *gates.Solution) bool {
					badInputs, badOutputs := s.lies(x)
					wrongOutput = badOutputs
					return badInputs || badOutputs
				})
				noticed := determine.Check(without(c, early, i)) != nil
				if wrongOutput && !noticed || !cheats && !noticed && r.label != "input in range" {
					t.Errorf("%s, %+v: without constraint %d (%s), cheat found: %v, checker objects: %v", name, options, i, r.label, cheats, noticed)
				}
				total++
				if noticed {
					byChecker++
				}
				if cheats {
					bySearch++
				} else if !noticed {
					redundant++
				}
			}
		}
	}
	t.Logf("%d deletions: the checker objects to %d, and the search finds a cheat for %d", total, byChecker, bySearch)
	// In these, a later check of the same gadget happens to bound the input again.
	if redundant != 7 {
		t.Errorf("%d input checks can go unnoticed, want 7", redundant)
	}
}

func failing(c *gates.Circuit, s *gates.Solution) (labels []string) {
	s.Finish(field.Random())
	for i := range c.Checks {
		if !s.Holds(&c.Checks[i]) {
			labels = append(labels, c.Checks[i].Label)
		}
	}
	return slices.Compact(labels)
}

func TestHalvesRefuseTheValuePlusP(t *testing.T) {
	source := irtest.Parse(irtest.Halves)
	c := testkit.Must(gates.Lower(source, gates.Options{}))
	for _, x := range []int64{0, 5, -1} {
		w := testkit.Must(source.Run(ir.Inputs{"x": field.Ints(x)}))
		if labels := failing(c, testkit.Must(c.Solve(w))); labels != nil {
			t.Errorf("the honest halves of %d break %v", x, labels)
		}
	}
	alias := new(big.Int).Add(fr.Modulus(), big.NewInt(5))
	cheat := c.SolveTampered(testkit.Must(source.Run(ir.Inputs{"x": field.Ints(5)})), func(w gates.Wire, honest field.Element) field.Element {
		if g := c.Gates[w]; g.Kind == gates.Digits && c.Gates[g.A].Kind == gates.Input {
			return field.Int(int64(alias.Bit(int(g.From))))
		}
		return honest
	})
	if labels := failing(c, cheat); !slices.Equal(labels, []string{"halves below the modulus"}) {
		t.Errorf("the bits of 5 + p break %v", labels)
	}
}

func TestChallengeRefusesFalseClaims(t *testing.T) {
	for _, g := range []struct {
		text   string
		inputs ir.Inputs
		kind   gates.Kind
		want   string
	}{
		{irtest.Matrices, ir.Inputs{"a": field.Powers(field.Int(3), 256)}, gates.Entry, gates.LabelProduct},
		{`%0 = input name="x" : 1 [0,15]`, ir.Inputs{"x": field.Ints(15)}, gates.Input, gates.LabelLookups},
		{`%0 = input name="x" : 1 [0,15]`, ir.Inputs{"x": field.Ints(15)}, gates.Count, gates.LabelLookups},
	} {
		source := irtest.Parse(g.text)
		c := testkit.Must(gates.Lower(source, gates.Options{Challenge: true, TableBits: 4}))
		w, tried := testkit.Must(source.Run(g.inputs)), 0
		for target := range c.Gates {
			if c.Gates[target].Kind != g.kind {
				continue
			}
			tried++
			cheat := c.SolveTampered(w, func(w gates.Wire, honest field.Element) field.Element {
				if int(w) == target {
					return testkit.Bumped([]field.Element{honest}, 0)[0]
				}
				return honest
			})
			if labels := failing(c, cheat); !slices.Equal(labels, []string{g.want}) {
				t.Errorf("a false wire %d breaks %v, want %q", target, labels, g.want)
			}
		}
		if tried == 0 || failing(c, testkit.Must(c.Solve(w))) != nil {
			t.Errorf("%s: no wire to falsify, or the honest witness fails", g.want)
		}
	}
}
