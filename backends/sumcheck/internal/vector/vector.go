// Package vector is the linear algebra of the sumcheck back end: lists that are mostly machine
// integers, their sums under field weights, and the weights that evaluate a multilinear extension.
package vector

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/cores"
	"github.com/zkuc/zkuc/ir"
)

// Mixed is a list of field elements, nearly all of which are machine integers.
type Mixed struct {
	// Small is 0 at the places that Wide lists.
	Small []int64
	Wide  []Cell // in order
}

// Cell is an element that is no machine integer.
type Cell struct {
	At    int
	Value fr.Element
}

// Narrow returns the machine integer that an element stands for, if it has one. That is never the
// lowest int64, which callers may use as a marker.
func Narrow(e *fr.Element) (int64, bool) {
	magnitude, sign := *e, int64(1)
	if e.LexicographicallyLargest() {
		magnitude.Neg(e)
		sign = -1
	}
	words := magnitude.Bits()
	return sign * int64(words[0]), words[0]>>63|words[1]|words[2]|words[3] == 0
}

// Of may share the vector's memory.
func Of(v ir.Vector) Mixed {
	if v.Wide == nil {
		return Mixed{Small: v.Small}
	}
	m := Mixed{Small: make([]int64, len(v.Wide))}
	for i := range v.Wide {
		if small, ok := Narrow(&v.Wide[i]); ok {
			m.Small[i] = small
		} else {
			m.Wide = append(m.Wide, Cell{At: i, Value: v.Wide[i]})
		}
	}
	return m
}

// Rows cuts the list into rows of that width. The last may be shorter.
func (m Mixed) Rows(width int) []Mixed {
	var rows []Mixed
	for chunk := range slices.Chunk(m.Small, width) {
		rows = append(rows, Mixed{Small: chunk})
	}
	for _, cell := range m.Wide {
		row := &rows[cell.At/width]
		row.Wide = append(row.Wide, Cell{At: cell.At % width, Value: cell.Value})
	}
	return rows
}

// tabled is how many of the lowest whole numbers have their elements in a table. It covers all limbs.
const tabled = 1 << 12

var table = sync.OnceValue(func() *[tabled]fr.Element {
	var t [tabled]fr.Element
	for i := range t {
		t[i].SetUint64(uint64(i))
	}
	return &t
})

// Elements returns a new list.
func (m Mixed) Elements() fr.Vector {
	out, known := make(fr.Vector, len(m.Small)), table()
	for i, s := range m.Small {
		switch {
		case uint64(s) < tabled:
			out[i] = known[s]
		case uint64(-s) < tabled:
			out[i].Neg(&known[-s])
		default:
			out[i].SetInt64(s)
		}
	}
	for _, cell := range m.Wide {
		out[cell.At] = cell.Value
	}
	return out
}

// Eq returns the weights under which a list's sum is its multilinear extension at a point. Bit j of
// a position goes with coordinate j. Only the first n are returned, as for a list padded with zeros.
func Eq(point []fr.Element, n int) fr.Vector {
	out := make(fr.Vector, 1<<len(point))
	out[0].SetOne()
	for j := range point {
		low, high := out[:1<<j], out[1<<j:2<<j]
		high.ScalarMul(low, &point[j])
		low.Sub(low, high)
	}
	return out[:n]
}

// Bits is the number of coordinates that a list of n elements needs.
func Bits(n int) int { return bits.Len(uint(max(n, 1) - 1)) }

// Parallel calls work for each of n jobs, on all cores.
func Parallel(n int, work func(i int)) {
	run := func(i, _ int) bool {
		work(i)
		return true
	}
	cores.Split(n, 1, func() func(int, int) bool { return run })
}
