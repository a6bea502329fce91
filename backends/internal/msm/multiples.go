package msm

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

const (
	// maxTableWidth keeps a table within 32 MiB in G1.
	maxTableWidth = 16
	// multiplesAtOnce is the size of a batch of scalars.
	multiplesAtOnce = 1024
)

// Multiples returns each scalar times the base, in lists as they came. The lists share a table of
// every digit in every place, so a product takes one addition for each digit, and zero takes none.
func Multiples[P Point](base P, lists ...[]fr.Element) [][]P {
	count := 0
	for _, scalars := range lists {
		for i := range scalars {
			if !scalars[i].IsZero() {
				count++
			}
		}
	}
	table := newDigitTable(base, count)
	out := make([][]P, len(lists))
	for i, scalars := range lists {
		out[i] = make([]P, len(scalars))
		inBatches((len(scalars)+multiplesAtOnce-1)/multiplesAtOnce, func(s *summer, batch int) {
			from := batch * multiplesAtOnce
			products := table.multiply(s, scalars[from:min(from+multiplesAtOnce, len(scalars))])
			copy(coordinatesOf(out[i][from:]).coordinates, products.coordinates)
		})
	}
	return out
}

// digitTable holds d * 2^(width*place) times a base, for d from 1 to 2^(width-1).
type digitTable struct {
	entries       points
	width, places int
}

func (t *digitTable) index(place, digit int) int { return place<<(t.width-1) + digit - 1 }

// newDigitTable weighs the additions that fill the table against those of that many products.
func newDigitTable[P Point](base P, products int) *digitTable {
	places := func(width int) int { return fr.Bits/width + 1 }
	cost := func(width int) int { return places(width) * (products + 1<<width) }
	width := 2
	for w := width; w <= maxTableWidth; w++ {
		if cost(w) < cost(width) {
			width = w
		}
	}
	t := &digitTable{width: width, places: places(width)}
	entries := make([]P, t.places<<(width-1))
	t.entries = coordinatesOf(entries)

	units, unit, radix := make([][]Product, t.places), fr.One(), fr.NewElement(1<<width)
	for place := range units {
		units[place] = []Product{{Scalar: unit}}
		unit.Mul(&unit, &radix)
	}
	for place, p := range Combine([]P{base}, units) {
		entries[t.index(place, 1)] = p
	}
	inBatches(t.places, t.fill)
	return t
}

// fill doubles the known digits of a place in each round.
func (t *digitTable) fill(s *summer, place int) {
	if t.entries.isInfinity(t.index(place, 1)) {
		return
	}
	for known := 1; known < 1<<(t.width-1); known *= 2 {
		for i := range known {
			s.include(i, t.index(place, known), false)
			s.include(i, t.index(place, i+1), false)
		}
		sums := s.finish(t.entries, known)
		copy(t.entries.coordinates[2*sums.degree*t.index(place, known+1):], sums.coordinates)
	}
}

func (t *digitTable) multiply(s *summer, scalars []fr.Element) points {
	if t.entries.isInfinity(0) {
		return points{}
	}
	digits := make([]int32, t.places)
	for i := range scalars {
		if scalars[i].IsZero() {
			continue
		}
		words := scalars[i].Bits()
		signedDigits(digits, &words, t.width)
		for place, d := range digits {
			if d != 0 {
				s.include(i, t.index(place, int(max(d, -d))), d < 0)
			}
		}
	}
	return s.finish(t.entries, len(scalars))
}
