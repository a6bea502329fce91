package gates

import (
	"fmt"
	"math/big"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/ir"
)

// isZero returns z = 1 - x*v and requires x*z = 0. If x is 0, z is 1 whatever v is. Otherwise
// the check forces z to 0.
func (l *lowerer) isZero(x Wire) Wire {
	if c, constant := l.constantValue(x); constant && c.IsZero() {
		return One
	} else if constant {
		return l.linear()
	}
	z := l.sub(One, l.mul(l.gate(Gate{Kind: Reciprocal, A: x}), x))
	l.requireProduct(x, z, l.linear(), "zero flag")
	return z
}

// RemainderWidth is the size of a remainder below a divisor of this type.
func RemainderWidth(divisor ir.Type) int {
	return new(big.Int).Sub(divisor.Hi, big.NewInt(1)).BitLen()
}

// divide requires a = (q*d + r)*2^s + low with 0 <= low < 2^s and 0 <= r < d. With q bounded,
// nothing wraps, so this is Euclidean division and q is unique.
func (l *lowerer) divide(op *ir.Op, a, d Wire) Wire {
	scaled := l.linear(Term{d, powersOfTwo[op.Shift]})
	q := l.gate(Gate{Kind: Quotient, A: a, B: scaled})
	if !l.plan.BoundedBySplit(l.op) {
		l.decompose(l.sub(q, l.constant(field.Big(op.Type.Lo))), "quotient in range", cut{width: op.Type.Width()})
	}
	remainder := cut{RemainderWidth(l.ops[op.Args[1]].Type), true}
	r := l.decompose(l.sub(a, l.mul(q, scaled)), "remainder not negative", cut{width: op.Shift}, remainder)[1]
	l.decompose(l.linear(plus(d), minus(One), minus(r)), "remainder below the divisor", remainder)
	return q
}

// gap requires that no gap is negative and that one is zero, which only the maximum achieves.
func (l *lowerer) gap(op *ir.Op, x []Wire) []Wire {
	out, n := make([]Wire, 0, len(x)), len(x)/op.Rows
	for start := 0; start < len(x); start += n {
		row := make([]Term, n)
		for i := range row {
			row[i] = plus(x[start+i])
		}
		top, product := l.gate(Gate{Kind: Largest, Terms: row}), One
		for i, t := range row {
			g := l.sub(top, t.Wire)
			if !l.plan.BoundedBySplit(l.op) {
				l.decompose(g, "gap not negative", cut{op.Type.Width(), true})
			}
			if i < n-1 {
				product = l.mul(product, g)
			} else {
				l.requireProduct(product, g, l.linear(), "maximum is attained")
			}
			out = append(out, g)
		}
	}
	return out
}

// lookup evaluates the table's multilinear polynomial. Tables on one index share its monomials.
func (l *lowerer) lookup(op *ir.Op, index [][]Wire) []Wire {
	key := fmt.Sprint(op.Args)
	if l.monomials[key] == nil {
		for i := range op.Type.Len {
			monomials := []Wire{One}
			for m := 1; m < len(op.Consts); m++ {
				top := bits.Len(uint(m)) - 1
				monomials = append(monomials, l.mul(monomials[m^1<<top], index[top][i]))
			}
			l.monomials[key] = append(l.monomials[key], monomials)
		}
	}
	coeffs := Multilinear(op.Consts)
	return each(op.Type.Len, func(i int) Wire { return l.combine(coeffs, l.monomials[key][i]) })
}

func (l *lowerer) combine(coeffs []field.Element, wires []Wire, extra ...Term) Wire {
	terms := make([]Term, len(wires), len(wires)+len(extra))
	for i, w := range wires {
		terms[i] = Term{w, coeffs[i]}
	}
	return l.linear(append(terms, extra...)...)
}

// LargestHalves returns the low and high halves of p-1.
func LargestHalves() (low, high *big.Int) {
	largest := new(big.Int).Sub(fr.Modulus(), big.NewInt(1))
	high, low = new(big.Int).DivMod(largest, field.Pow2(ir.HalfBits), new(big.Int))
	return low, high
}

// halves has 254 bits, which could also spell x+p. Subtracting them from p-1, half by half with
// a borrow, rules that out.
func (l *lowerer) halves(x []Wire) (out []Wire) {
	half := cut{width: ir.HalfBits}
	maxLow, maxHigh := LargestHalves()
	for _, w := range x {
		h := l.decompose(w, "halves", half, half)
		lowGap := l.linear(times(One, maxLow), Term{One, powersOfTwo[ir.HalfBits]}, minus(h[0]))
		noBorrow := l.decompose(lowGap, "halves borrow", half, cut{width: 1})[1]
		l.decompose(l.linear(times(One, maxHigh), minus(h[1]), minus(One), plus(noBorrow)), "halves below the modulus", cut{ir.HalfBits, true})
		out = append(out, h...)
	}
	return out
}

// poseidon adds each round's constants inside the previous round's sums, where PLONK gets them free.
func (l *lowerer) poseidon(domain field.Element, inputs []Wire) Wire {
	rounds := poseidon.For(len(inputs)).Rounds
	constant := func(round, lane int) Term {
		if round == len(rounds) || lane >= len(rounds[round].Add) {
			return Term{}
		}
		return Term{One, rounds[round].Add[lane]}
	}
	start := append([]Wire{l.constant(domain)}, inputs...)
	state := each(len(start), func(i int) Wire { return l.linear(plus(start[i]), constant(0, i)) })
	for r, round := range rounds {
		for i := range round.Add {
			square := l.mul(state[i], state[i])
			state[i] = l.mul(l.mul(square, square), state[i])
		}
		old, lanes := state, len(state)
		if r == len(rounds)-1 {
			lanes = 1
		}
		state = each(lanes, func(i int) Wire {
			switch {
			case round.Dense != nil:
				return l.combine(round.Dense[i], old, constant(r+1, i))
			case i == 0:
				return l.combine(round.Row, old, constant(r+1, 0))
			}
			return l.linear(plus(old[i]), Term{old[0], round.Column[i-1]})
		})
	}
	return state[0]
}
