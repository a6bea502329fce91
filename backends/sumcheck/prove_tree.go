package sumcheck

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
)

// productTree implements treeProver.
type productTree struct {
	top fr.Element
	// below holds, for each layer from the leaves up, its left and its right cells.
	below [][2][]fr.Vector
	// above is the sumcheck of the layer that was proved last.
	above *tables
}

// newTree uses up the leaves, which have a row for each instance.
func newTree(rows []fr.Vector) *productTree {
	t := new(productTree)
	for len(rows) > 1 {
		if len(rows)%2 == 1 {
			rows = append(rows, filled(len(rows[0]), one))
		}
		left, right := everyOther(rows, 0), everyOther(rows, 1)
		t.below = append(t.below, [2][]fr.Vector{left, right})
		next := make([]fr.Vector, len(left))
		vector.Parallel(len(next), func(i int) { next[i] = vector.Product(left[i], right[i]) })
		rows = next
	}
	row := padded(rows[0], 1<<vector.Bits(len(rows[0])), one)
	for n := len(row) / 2; n > 0; n /= 2 {
		t.below = append(t.below, [2][]fr.Vector{{row[:n]}, {row[n:]}})
		row = vector.Product(row[:n], row[n:])
	}
	t.top = row[0]
	return t
}

func (t *productTree) root() fr.Element { return t.top }

func (t *productTree) layer(at point) sumProver {
	claim := t.top
	if t.above != nil {
		// The point has one coordinate more than the last, on the line through that layer's two values.
		x := at.columns[max(len(at.columns)-1, 0):]
		if len(at.rows) > 0 {
			x = at.rows
		}
		left, right := t.above.ends()
		claim = add(left, mul(x[0], sub(right, left)))
	}
	last := len(t.below) - 1
	t.above = newTables(t.below[last][0], t.below[last][1], at.shape(), &at, one)
	t.above.claim = claim
	t.below[last] = [2][]fr.Vector{}
	t.below = t.below[:last]
	return t.above
}
