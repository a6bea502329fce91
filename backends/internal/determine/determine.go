// Package determine shows that a lowered circuit's inputs fix all of its advice.
//
// It takes each piece of advice in order, and looks among the checks for the premises of a lemma
// that makes it unique. A gate's own description only says where to look: nothing is taken from
// it, nor from the IR's intervals, on trust. docs/security.md states what this does not prove.
//
// It also looks in the IR for a commitment that binds less than the circuit uses.
package determine

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/verdict"
)

type analysis struct {
	*facts
	fixed []bool
}

// Check returns nil, or names the first wire that it cannot show to be determined, or else a
// commitment that leaves bits free which the circuit uses.
func Check(c *gates.Circuit) error {
	a := &analysis{facts: gather(c), fixed: make([]bool, len(c.Gates))}
	// The inverse inside a zero test is free when the tested value is 0. It is left unfixed, so
	// anything else that reads it is reported.
	for w := gates.One; int(w) < len(c.Gates) && !c.IsLate(w); w++ {
		g := &c.Gates[w]
		a.fixed[w] = a.isFixed(w, g)
		if a.fixed[w] || g.Kind == gates.Reciprocal || g.Kind == gates.Count {
			continue
		}
		origin := c.Origin(g.Op)
		return verdict.Refusef("%s: wire %d, %s of IR operation %%%d (%s, in %s), is not shown to be determined by the inputs",
			origin, w, describe(g), g.Op, c.Source.Ops()[g.Op].Kind, origin.Part)
	}
	for _, l := range c.Lookups {
		if !a.enforced[l.Bits] {
			return verdict.Refusef("%s: the lookups of %d bits are not enforced", c.Origin(l.Op), l.Bits)
		}
	}
	return checkBinding(c.Source)
}

func describe(g *gates.Gate) string {
	switch g.Kind {
	case gates.Copy:
		return "an output"
	case gates.Digits:
		return fmt.Sprintf("bits %d to %d", g.From, g.From+g.Width-1)
	case gates.Quotient:
		return "a quotient"
	case gates.Largest:
		return "a maximum"
	case gates.Entry:
		return "an entry"
	}
	return "a value"
}

func (a *analysis) all(wires ...gates.Wire) bool {
	return !slices.ContainsFunc(wires, func(w gates.Wire) bool { return !a.fixed[w] })
}

func (a *analysis) isFixed(w gates.Wire, g *gates.Gate) bool {
	switch g.Kind {
	case gates.Unit, gates.Input:
		return true
	case gates.Linear:
		return a.all(g.Operands()...)
	case gates.Product:
		return a.all(g.A, g.B) || a.all(g.B) && a.isZeroTest(w, g.B)
	case gates.Copy:
		return a.all(g.A) && a.isZero(a.forms[g.A].minus(a.forms[w]))
	case gates.Reciprocal:
		// v*x = 1 has one solution at most.
		return a.all(g.A) && a.times[[3]form{a.forms[w], a.forms[g.A], one()}]
	case gates.Digits:
		d := a.splitOf[w]
		return a.all(g.A) && d != nil && (d.bits() <= fieldBits || a.isCanonical(d))
	case gates.Quotient:
		return a.all(g.A, g.B) && a.isQuotient(w, g)
	case gates.Largest:
		return a.isMaximum(w, g)
	case gates.Entry:
		p := &a.circuit.Products[g.Width]
		// The product's first entry stands for all, which saves reading the factors again.
		return p.C[g.From] == w && (g.From > 0 && a.fixed[p.C[0]] || a.all(p.A...) && a.all(p.B...) && a.isEnforced(p))
	}
	return false
}
