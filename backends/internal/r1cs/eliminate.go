package r1cs

import (
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
)

// eliminate solves each linear constraint for one wire and substitutes it everywhere. Afterwards
// no two sides share memory.
func (b *builder) eliminate() error {
	uses := make([]int32, len(b.circuit.Gates))
	b.eachTerm(func(t *gates.Term) { uses[t.Wire]++ })
	for _, row := range b.linear {
		for _, t := range row.C {
			uses[t.Wire]++
		}
	}
	solved := make([]Combination, len(uses))
	for _, row := range b.linear {
		sum := b.substitute(row.C, solved)
		pivot := b.choosePivot(sum, uses)
		if pivot < 0 {
			if len(sum) > 0 {
				b.rows = append(b.rows, Row{C: sum, Op: row.Op})
			}
			continue
		}
		w := sum[pivot].Wire
		var scale field.Element
		scale.Inverse(&sum[pivot].Coeff).Neg(&scale)
		b.sum.addScaled(slices.Delete(sum, pivot, pivot+1), &scale)
		solved[w] = b.sum.take()
	}
	for i := range b.rows {
		row := &b.rows[i]
		row.A, row.B, row.C = b.substitute(row.A, solved), b.substitute(row.B, solved), b.substitute(row.C, solved)
	}
	terms := 0
	for i := range b.read {
		b.read[i] = b.substitute(b.read[i], solved)
		terms += len(b.read[i])
		if terms > maxReadTerms {
			return errLongSums
		}
	}
	return nil
}

// substitute returns a copy of c without solved wires, and brings the solutions it uses up to date.
func (b *builder) substitute(c Combination, solved []Combination) Combination {
	isSolved := func(t gates.Term) bool { return solved[t.Wire] != nil }
	if !slices.ContainsFunc(c, isSolved) {
		return slices.Clone(c)
	}
	for _, t := range c {
		if slices.ContainsFunc(solved[t.Wire], isSolved) {
			solved[t.Wire] = b.substitute(solved[t.Wire], solved)
		}
	}
	for i := range c {
		if t := &c[i]; solved[t.Wire] != nil {
			b.sum.addScaled(solved[t.Wire], &t.Coeff)
		} else {
			b.sum.add(t.Wire, &t.Coeff)
		}
	}
	return b.sum.take()
}

// choosePivot prefers the wire that is read least, and keeps inputs if it can. An early wire is
// never solved in terms of late ones: it would slip out of the commitment.
func (b *builder) choosePivot(sum Combination, uses []int32) int {
	late := slices.ContainsFunc(sum, func(t gates.Term) bool { return b.circuit.IsLate(t.Wire) })
	best, least := -1, int64(0)
	for i, t := range sum {
		kind := b.circuit.Gates[t.Wire].Kind
		if kind == gates.Unit || kind == gates.Challenge || b.pinned[t.Wire] || late != b.circuit.IsLate(t.Wire) {
			continue
		}
		cost := int64(uses[t.Wire])
		// A native back end commits to every wire that is left, and a limb is the cheapest of them.
		if kind == gates.Input && !b.circuit.Native || kind == gates.Digits && b.circuit.Native {
			cost += 1 << 32
		}
		if best < 0 || cost < least || cost == least && t.Wire > sum[best].Wire {
			best, least = i, cost
		}
	}
	return best
}
