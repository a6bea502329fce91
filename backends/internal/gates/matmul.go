package gates

import "github.com/zkuc/zkuc/ir"

// minNativeProducts is about where an argument of its own costs less than scalar products.
const minNativeProducts = 256

// atRandomPoint reports whether a MatMul is cheaper as advice checked at the challenge. In R1CS
// those constraints have full-size wires, and take about twice as long to prove.
func (l *lowerer) atRandomPoint(op *ir.Op) bool {
	if left, right := l.bypass.carriedFactors(op); left != nil || right != nil {
		return true
	}
	if !l.options.Challenge && !l.options.Native || l.plan.Constant[op.Args[0]] || l.plan.Constant[op.Args[1]] {
		return false
	}
	s := l.plan.Shape(op)
	entries := s.Rows*s.Inner + s.Inner*s.Columns + s.Rows*s.Columns + s.Inner
	if l.options.Native { // only the result is committed, and the argument has a fixed cost
		return s.Inner > 1 && s.Rows*s.Inner*s.Columns >= minNativeProducts
	}
	if l.options.CostlySums {
		return 3*entries < 2*s.Rows*s.Inner*s.Columns
	}
	return 4*entries < (s.Rows*s.Columns+s.Rows+s.Columns)*s.Inner
}

func (l *lowerer) matMul(op *ir.Op, a, b []Wire) []Wire {
	s := l.plan.Shape(op)
	if l.atRandomPoint(op) {
		c := each(op.Type.Len, func(i int) Wire {
			return l.gate(Gate{Kind: Entry, From: int32(i), Width: int32(len(l.Products))})
		})
		p := MatrixProduct{A: a, B: b, C: c, Rows: s.Rows, Inner: s.Inner, Op: l.op}
		p.CarriedA, p.CarriedB = l.bypass.carriedFactors(op)
		l.Products = append(l.Products, p)
		return c
	}
	pairs := 0
	if !l.options.CostlySums && l.plan.Paired(op) {
		pairs = s.Inner / 2
	}
	left := func(i, k int) Wire { return a[i*s.Inner+k] }
	right := func(j, k int) Wire { return b[k*s.Columns+j] }
	// Winograd: (a0+b1)(a1+b0) = a0*b0 + a1*b1 + a0*a1 + b0*b1, and the last two terms belong
	// to one row or one column alone.
	corrections := func(n int, at func(int, int) Wire) []Wire {
		return each(n, func(i int) Wire {
			terms := make([]Term, pairs)
			for p := range terms {
				terms[p] = plus(l.mul(at(i, 2*p), at(i, 2*p+1)))
			}
			return l.linear(terms...)
		})
	}
	ofRow, ofColumn := corrections(s.Rows, left), corrections(s.Columns, right)
	return each(op.Type.Len, func(at int) Wire {
		i, j := at/s.Columns, at%s.Columns
		terms := []Term{minus(ofRow[i]), minus(ofColumn[j])}
		for k := 0; k < 2*pairs; k += 2 {
			terms = append(terms, plus(l.mul(l.add(left(i, k), right(j, k+1)), l.add(left(i, k+1), right(j, k)))))
		}
		for k := 2 * pairs; k < s.Inner; k++ {
			terms = append(terms, plus(l.mul(left(i, k), right(j, k))))
		}
		return l.linear(terms...)
	})
}
