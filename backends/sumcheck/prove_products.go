package sumcheck

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/ir"
)

// operands is the two factors of a product in one instance, row by row. A carried one is nil.
type operands struct{ left, right []vector.Mixed }

func (p *honest) product(part *part, m *product, w productWeights) sumProver {
	var a, b []fr.Vector
	if f := m.left.carried; f != nil {
		a = p.carriedSums(part, f.Op, w.rows, !f.Transposed)
	} else {
		a = p.perInstance(part, func(in *instance) fr.Vector { return vector.Combine(in.operands[m].left, w.rows) })
	}
	if f := m.right.carried; f != nil {
		b = p.carriedSums(part, f.Op, w.columns, f.Transposed)
	} else {
		b = p.perInstance(part, func(in *instance) fr.Vector { return vector.Dots(in.operands[m].right, w.columns) })
	}
	for i := range a {
		a[i].ScalarMul(a[i], &w.instances[i])
	}
	return newTables(a, b, shapeOf(part.instances, m.Inner), nil, fr.Element{}).summed()
}

// carriedSums returns, for each instance, the weighted sum of a carried matrix's rows, or else of its
// columns. It never builds the matrix: the sum moves by the same sum of each increment.
func (p *honest) carriedSums(part *part, op ir.Value, weights fr.Vector, ofRows bool) []fr.Vector {
	m := &part.Circuit.matrices[part.Circuit.matrixOf(op)]
	sums := p.perInstance(part, func(in *instance) fr.Vector {
		increment := in.operands[&m.product]
		if ofRows {
			return vector.Combine(increment.right, vector.Combine(increment.left, weights))
		}
		return vector.Dots(increment.left, vector.Dots(increment.right, weights))
	})
	i := 0
	for run, length := range part.Runs {
		start := make([]vector.Mixed, m.Rows)
		for row := range start {
			start[row] = p.openings[part.portRow(op, run, row)].values
		}
		weigh := vector.Dots
		if ofRows {
			weigh = vector.Combine
		}
		current := weigh(start, weights)
		for range length {
			next := sums[i]
			next.Add(next, current)
			sums[i], current = current, next
			i++
		}
	}
	return sums
}
