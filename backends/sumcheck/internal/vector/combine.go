package vector

import (
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// The vector kernel takes this many columns at a time, and cuts each weight into limbs of 32 bits.
const tile, limbs = 4, 8

// tileSums holds, for each limb of the weights, each column's sum.
type tileSums [limbs][tile]uint64

// Combine returns the sum of the rows, each times its weight. They all have one length.
func Combine(rows []Mixed, weights fr.Vector) fr.Vector {
	out, offset := make(fr.Vector, len(rows[0].Small)), offsetOf(weights)
	column := make([]int64, len(rows))
	plain := func(j int) fr.Element {
		for i := range rows {
			column[i] = rows[i].Small[j]
		}
		return accumulate(weights, column).reduce(offset)
	}
	done := 0
	if hasTiles {
		done = combineTiles(out, rows, weights[:len(rows)], plain)
	}
	for j := done; j < len(out); j++ {
		out[j] = plain(j)
	}
	for i, row := range rows {
		for _, cell := range row.Wide {
			addProduct(&out[cell.At], &cell.Value, &weights[i])
		}
	}
	return out
}

// combineTiles fills the first columns, and returns how many. Most hold short limbs or features,
// which a lift makes positive. One with a value so large that a sum could overflow is left to plain.
func combineTiles(out fr.Vector, rows []Mixed, weights fr.Vector, plain func(column int) fr.Element) (done int) {
	if len(out) < tile {
		return 0
	}
	starts := make([]*int64, len(rows))
	for i := range rows {
		starts[i] = &rows[i].Small[:len(out)][0]
	}
	room := max(32-Bits(len(rows)), 0)
	var sums tileSums
	var seen [tile]uint64
	lift := int64(1) << room / 2
	offset := weights.Sum()
	offset.Mul(&offset, new(fr.Element).SetInt64(lift))
	for ; done+tile <= len(out); done += tile {
		sumTile(&sums, &seen, &starts[0], &weights[0], len(rows), done, lift)
		for j := range tile {
			if seen[j]>>room == 0 {
				out[done+j] = sums.column(j).reduce(&offset)
			} else {
				out[done+j] = plain(done + j)
			}
		}
	}
	return done
}

// column adds the sums of the odd limbs, shifted by 32 bits, to those of the even ones.
func (t *tileSums) column(j int) (s wideSum) {
	var carry uint64
	s.w0, carry = bits.Add64(t[0][j], t[1][j]<<32, 0)
	s.w1, carry = bits.Add64(t[2][j], t[3][j]<<32|t[1][j]>>32, carry)
	s.w2, carry = bits.Add64(t[4][j], t[5][j]<<32|t[3][j]>>32, carry)
	s.w3, carry = bits.Add64(t[6][j], t[7][j]<<32|t[5][j]>>32, carry)
	s.w4 = t[7][j]>>32 + carry
	return s
}
