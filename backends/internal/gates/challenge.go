package gates

import (
	"math/bits"

	"github.com/zkuc/zkuc/internal/field"
)

// Labels of the checks that depend on the challenge.
const (
	LabelLookups = "lookups are in the table"
	LabelProduct = "matrix product"
)

// enforceClaims emits the late gates. Each claim is a separate identity in the challenge, so one
// challenge serves them all.
func (l *lowerer) enforceClaims() {
	if len(l.Lookups) == 0 && len(l.Products) == 0 {
		return
	}
	l.op = NoOp
	var lookups [maxTableBits + 1][]Lookup
	var counts [maxTableBits + 1][]Wire
	for _, lookup := range l.Lookups {
		lookups[lookup.Bits] = append(lookups[lookup.Bits], lookup)
		if counts[lookup.Bits] == nil {
			counts[lookup.Bits] = each(1<<lookup.Bits, func(i int) Wire { return l.gate(Gate{Kind: Count, From: int32(i), Width: int32(lookup.Bits)}) })
		}
	}
	l.Challenge = l.gate(Gate{Kind: Challenge})
	for size := range lookups {
		if lookups[size] != nil {
			l.enforceLookups(lookups[size], counts[size])
		}
	}
	for _, p := range l.Products {
		l.enforceProduct(p)
	}
}

// enforceLookups is the log-derivative argument: sum 1/(x - v) = sum count_t/(x - t). A value
// outside the table is a pole on the left alone, whose residue is a count below p and so not 0.
func (l *lowerer) enforceLookups(lookups []Lookup, counts []Wire) {
	n := len(lookups)
	denominators := each(n+len(counts), func(i int) Wire {
		if i < n {
			l.op = lookups[i].Op
			return l.sub(l.Challenge, lookups[i].Wire)
		}
		l.op = NoOp
		return l.linear(plus(l.Challenge), Term{One, field.Int(int64(n - i))})
	})
	// The ratios stand together, so that the solver inverts them in one batch.
	ratios := each(len(denominators), func(i int) Wire {
		if i < n {
			l.op = lookups[i].Op
			return l.gate(Gate{Kind: Ratio, A: One, B: denominators[i]})
		}
		l.op = NoOp
		return l.gate(Gate{Kind: Ratio, A: counts[i-n], B: denominators[i]})
	})
	var total, run []Term
	for i, ratio := range ratios {
		l.op = l.Gates[ratio].Op
		if i < n {
			run = append(run, plus(ratio))
		} else {
			run = append(run, minus(ratio))
		}
		// One sum for each operation, so that PLONK's additions are charged to it.
		if i == len(ratios)-1 || l.Gates[ratios[i+1]].Op != l.op {
			total, run = append(total, plus(l.linear(run...))), nil
		}
	}
	l.requireZero(l.linear(total...), LabelLookups)
}

// enforceProduct is Freivalds' check with powers of the challenge x. Entry (i, j) of A*B - C is
// the coefficient of x^(i*columns + j) in the difference of the two sides.
func (l *lowerer) enforceProduct(p MatrixProduct) {
	l.op = p.Op
	inner, columns := len(p.A)/p.Rows, len(p.C)/p.Rows
	rowStep := One
	for bit := bits.Len(uint(columns)) - 1; bit >= 0; bit-- {
		rowStep = l.mul(rowStep, rowStep)
		if columns>>bit&1 == 1 {
			rowStep = l.mul(rowStep, l.Challenge)
		}
	}
	terms := []Term{minus(l.horner(p.C, len(p.C), 1, l.Challenge))}
	for k := range inner {
		terms = append(terms, plus(l.mul(l.horner(p.A[k:], p.Rows, inner, rowStep), l.horner(p.B[k*columns:], columns, 1, l.Challenge))))
	}
	l.requireZero(l.linear(terms...), LabelProduct)
}

// horner evaluates at x the polynomial whose n coefficients lie stride apart.
func (l *lowerer) horner(coeffs []Wire, n, stride int, x Wire) Wire {
	sum := coeffs[(n-1)*stride]
	for i := n - 2; i >= 0; i-- {
		sum = l.add(l.mul(sum, x), coeffs[i*stride])
	}
	return sum
}
