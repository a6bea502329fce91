package pedersen

import (
	"math"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
)

// Reference speeds up commitments to rows that are alike. It is as secret as they are.
type Reference struct {
	values []int64
	point  Point
}

// NewReference takes in each column the limb that a third of the sample has, or else 0.
func NewReference(sample []vector.Mixed) *Reference {
	r, column := &Reference{values: make([]int64, len(sample[0].Small))}, make([]int64, len(sample))
	third := len(sample) / 3
	for j := range r.values {
		for i := range sample {
			column[i] = sample[i].Small[j]
		}
		slices.Sort(column)
		longest := third - 1
		for i, v := range column {
			for i+longest < len(column) && column[i+longest] == v && v == int64(uint16(v)) {
				r.values[j], longest = v, longest+1
			}
		}
	}
	r.point = Commit(vector.Mixed{Small: r.values}, fr.Element{})
	return r
}

// Commit gives the same point as the function Commit, and pays only for the differences.
func (r *Reference) Commit(row vector.Mixed, blinder fr.Element) Point {
	differences := vector.Mixed{Small: make([]int64, len(row.Small)), Wide: row.Wide}
	for j, v := range row.Small {
		if v < math.MinInt64+math.MaxUint16 {
			return Commit(row, blinder)
		}
		differences.Small[j] = v - r.values[j]
	}
	c := Commit(differences, blinder)
	return *c.Add(&c, &r.point)
}
