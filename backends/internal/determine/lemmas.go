package determine

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// isZeroTest: let p = v*x with x*(1 - p) = 0. Then p is 0 if x is, and else 1.
func (a *analysis) isZeroTest(p, x gates.Wire) bool {
	return a.times[[3]form{a.forms[x], one().minus(a.forms[p]), {}}]
}

// productOf returns the form of a product that the circuit computes.
func (a *analysis) productOf(x, y form) (form, bool) {
	if x.varying.IsZero() {
		return y.times(x.constant), true
	}
	if y.varying.IsZero() {
		return x.times(y.constant), true
	}
	p, ok := a.product[[2]form{x, y}]
	return p, ok
}

// spread returns the bits of the narrowest window that q is known to lie in, once the wires that
// are already fixed are given.
func (a *analysis) spread(q gates.Wire) int {
	least := math.MaxInt16
	for _, w := range append(a.readers[q], q) {
		others := slices.DeleteFunc(a.circuit.Gates[w].Operands(), func(other gates.Wire) bool { return other == q })
		if !a.all(others...) || len(others) < len(a.circuit.Gates[w].Operands())-1 {
			continue
		}
		for _, s := range a.splits[a.forms[w].varying] {
			least = min(least, s.bits())
		}
	}
	return least
}

// isQuotient: let n - q*D = low + 2^s*r with low < 2^s and r >= 0, and D = 2^s*(r + 1 + t) with
// t >= 0. Then 0 <= n - q*D < D as integers. Two quotients k apart would make k*D and a difference
// below D agree modulo p, which needs k = 0 if the window of q times D stays below p.
func (a *analysis) isQuotient(q gates.Wire, g *gates.Gate) bool {
	divisor, shift := a.forms[g.B], a.circuit.Source.Ops()[g.Op].Shift
	product, ok := a.productOf(a.forms[q], divisor)
	if !ok {
		return false
	}
	var unshift field.Element
	unshift.Inverse(&powersOfTwo[shift])
	for _, remainder := range a.bounds(a.forms[g.A].minus(product)) {
		r, ok := remainder.above(shift)
		for _, t := range a.bounds(divisor.times(unshift).minus(one()).minus(r)) {
			divisorBits := max(remainder.bits(), shift+t.bits()) + 1
			if divisor.varying.IsZero() {
				divisorBits = field.Signed(divisor.constant).BitLen()
			}
			if ok && shift+t.bits() < fieldBits && a.spread(q)+divisorBits <= fieldBits {
				return true
			}
		}
	}
	return false
}

// isMaximum: let every m - x_i be small and not negative, and their product 0. Then m is some x_j,
// and for a second solution x_k both x_j - x_k and its negative are small and not negative.
func (a *analysis) isMaximum(m gates.Wire, g *gates.Gate) bool {
	product := one()
	for i, t := range g.Terms {
		gap := a.forms[m].minus(a.forms[t.Wire])
		if !a.fixed[t.Wire] || len(a.bounds(gap)) == 0 {
			return false
		}
		if i == len(g.Terms)-1 {
			return a.times[[3]form{product, gap, {}}]
		}
		var ok bool
		product, ok = a.productOf(product, gap)
		if !ok {
			return false
		}
	}
	return false
}

// isCanonical: 254 bits are unique if (p-1) less them, taken half by half with a borrow, is not
// negative.
func (a *analysis) isCanonical(s *split) bool {
	high, ok := s.above(ir.HalfBits)
	if !ok || s.bits() > 2*ir.HalfBits {
		return false
	}
	all, _ := s.above(0)
	maxLow, maxHigh := gates.LargestHalves()
	lowGap := constantOf(maxLow).plus(one().shifted(ir.HalfBits)).minus(all.minus(high.shifted(ir.HalfBits)))
	return slices.ContainsFunc(a.bounds(lowGap), func(low *split) bool {
		noBorrow, ok := low.above(ir.HalfBits)
		return ok && len(a.bounds(constantOf(maxHigh).minus(high).minus(one()).plus(noBorrow))) > 0
	})
}

// isEnforced looks for the check that sum (A*B - C)[i][j] * x^(i*columns + j) is 0 at the challenge.
func (a *analysis) isEnforced(p *gates.MatrixProduct) bool {
	if a.circuit.Native {
		return true
	}
	if slices.ContainsFunc(p.C, a.circuit.IsLate) {
		return false
	}
	inner, columns := len(p.A)/p.Rows, len(p.C)/p.Rows
	powers := field.Powers(a.forms[a.circuit.Challenge].value(), len(p.C))
	var total form
	for i, w := range p.C {
		total = total.minus(a.forms[w].times(powers[i]))
	}
	for k := range inner {
		var left, right form
		for i := range p.Rows {
			left = left.plus(a.forms[p.A[i*inner+k]].times(powers[i*columns]))
		}
		for j := range columns {
			right = right.plus(a.forms[p.B[k*columns+j]].times(powers[j]))
		}
		total = total.plus(left.times(right.value()))
	}
	return a.isIdentity(total.value())
}
