package round

import (
	"errors"
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
)

// The places of a link's value among a job's results.
const (
	mainResult = iota
	watchResult
)

// term is one result of one job, with the slot of its pad, taken so many times.
type term struct {
	job, result int
	pad         Slot
	times       int
}

// link requires the product of the sources, or their sum, to equal that of the sinks.
type link struct {
	fault          string // what it means if they differ
	sources, sinks []term
	additive       bool
}

// check shows that two sets of proofs read the same rows, or that some sums add up to another.
//
// A product's term is u = pad * product of (g - f) over the job's rows, where f is a row's number
// and limbs as a polynomial in a. All rows and pads are committed before (a, g) is drawn. Let P and
// Q be the two sides' products of pads, and F and G their products over rows, as polynomials in a
// and g. F and G are monic in g and factor uniquely into rows. So unless P and Q are zero, which
// makes both sides zero and is refused, P*F = Q*G holds identically only if the multisets of rows
// are equal. Otherwise it holds at the challenge with a chance of at most rows * limbs / p.
//
// A sum's term is pad + v1*x + v2*x^2 + ..., and the same argument compares its coefficients.
func (l *link) check(proved []Proved) error {
	result := func(t term) field.Element { return proved[t.job].Results[t.result] }
	left, right := l.combine(l.sources, result), l.combine(l.sinks, result)
	if !l.additive && (left.IsZero() || right.IsZero()) {
		return errors.New("a link has the value zero, which would match any rows")
	}
	if left != right {
		return errors.New(l.fault)
	}
	return nil
}

func (l *link) combine(terms []term, value func(term) field.Element) (total field.Element) {
	if !l.additive {
		total.SetOne()
	}
	for _, t := range terms {
		v := value(t)
		if l.additive {
			total.Add(&total, &v)
		} else {
			total.Mul(&total, v.Exp(v, big.NewInt(int64(t.times))))
		}
	}
	return total
}

// balance makes a product's last pad the one under which equal rows give equal sides. The others
// are uniform, so the results are uniform but for the one equation, and show nothing of the rows.
func (l *link) balance(pads map[Slot]field.Element) {
	if l.additive {
		return // the coordinator's pad is the sum of the owners'
	}
	pad := func(t term) field.Element { return pads[t.pad] }
	last := len(l.sinks) - 1
	sources, others := l.combine(l.sources, pad), l.combine(l.sinks[:last], pad)
	pads[l.sinks[last].pad] = *sources.Div(&sources, &others)
}
