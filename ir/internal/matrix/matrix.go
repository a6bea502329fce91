// Package matrix multiplies matrices of machine integers exactly.
//
// Factors that are too large for the kernel, or whose sums could overflow, are cut into limbs. Each pair of
// limbs is multiplied on its own, and the results are shifted and added.
package matrix

import (
	"math/bits"
	"slices"
)

// Factor is a matrix, row by row, whose entries v have -2^Bits <= v < 2^Bits.
type Factor struct {
	Entries []int64
	Bits    int
}

// Long is a 128-bit integer in two's complement.
type Long struct{ Low, High uint64 }

// Multiplier keeps its scratch memory from one product to the next. Its zero value is ready.
type Multiplier struct{ left, right, partial []int64 }

// Bits bounds the entries of a product, as [Factor.Bits] does.
func (s Shape) Bits(left, right int) int { return left + right + 1 + bits.Len(uint(s.Inner-1)) }

// Multiply sets out to a times b, modulo 2^64.
func (m *Multiplier) Multiply(out []int64, s Shape, a, b Factor) {
	left, right := s.plan(a.Bits, b.Bits, false)
	for i := range left.count {
		x := left.limb(&m.left, a.Entries, i)
		for j := range right.count {
			y := right.limb(&m.right, b.Entries, j)
			if i+j == 0 {
				s.multiply(out, x, y)
				continue
			}
			shift := uint(i*left.width + j*right.width)
			for k, v := range m.product(s, x, y) {
				out[k] += v << shift
			}
		}
	}
}

// MultiplyLong sets out to a times b, modulo 2^128.
func (m *Multiplier) MultiplyLong(out []Long, s Shape, a, b Factor) {
	clear(out)
	left, right := s.plan(a.Bits, b.Bits, true)
	for i := range left.count {
		x := left.limb(&m.left, a.Entries, i)
		for j := range right.count {
			y := right.limb(&m.right, b.Entries, j)
			shift := uint(i*left.width + j*right.width)
			for k, v := range m.product(s, x, y) {
				out[k].addShifted(v, shift)
			}
		}
	}
}

func (m *Multiplier) product(s Shape, a, b []int64) []int64 {
	out := resize(&m.partial, s.Rows*s.Columns)
	s.multiply(out, a, b)
	return out
}

func (l *Long) addShifted(v int64, shift uint) {
	high := v >> (64 - shift)
	if shift > 64 {
		high = v << (shift - 64)
	}
	var carry uint64
	l.Low, carry = bits.Add64(l.Low, uint64(v)<<shift, 0)
	l.High += uint64(high) + carry
}

// cut divides a factor into limbs of one width. The highest has the sign.
type cut struct{ count, width int }

func cutInto(count, total int) cut { return cut{count: count, width: (total + count - 1) / count} }

// plan finds cuts with few pairs of limbs. If exact, the product of no pair overflows.
func (s Shape) plan(leftBits, rightBits int, exact bool) (left, right cut) {
	widest := 63
	if s.tiled() {
		widest = tileBits
	}
	for pairs := 1; ; pairs++ {
		for count := 1; count <= pairs; count++ {
			left, right = cutInto(count, leftBits), cutInto(pairs/count, rightBits)
			if max(left.width, right.width) <= widest && (!exact || s.Bits(left.width, right.width) <= 63) {
				return left, right
			}
		}
	}
}

func (c cut) limb(scratch *[]int64, entries []int64, index int) []int64 {
	if c.count == 1 {
		return entries
	}
	mask := int64(1)<<c.width - 1
	if index == c.count-1 {
		mask = -1
	}
	out, shift := resize(scratch, len(entries)), uint(min(index*c.width, 63))
	for i, v := range entries {
		out[i] = v >> (shift & 63) & mask
	}
	return out
}

func resize(scratch *[]int64, n int) []int64 {
	*scratch = slices.Grow((*scratch)[:0], n)
	return (*scratch)[:n]
}
