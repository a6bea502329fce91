package models

import (
	"iter"
	"math"
	"strconv"
	"time"

	"github.com/zkuc/zkuc/internal/table"
)

// stored rounds a scaled value to a numeric column's bits.
func (c Column) stored(v float64) float64 { return c.format().Decode(c.format().Encode(v))[0] }

// spell returns the shortest cell within the column's range that is stored as v is. If there is none,
// as for a value that no table gave, it returns the nearest and false.
func (c Column) spell(v float64) (cell string, exact bool) {
	v = c.stored(v)
	within := func(x float64) float64 { return min(max(x, c.Lo), c.Hi) }
	half := math.Ldexp(1, -c.Bits)
	lo, hi := within(c.Unscale(v-half)), within(c.Unscale(v+half))
	if v == c.stored(1) { // the format stops short of 1, and its last value takes the rest
		hi = c.Hi
	}
	spellings := decimalSpellings
	if c.Date != "" {
		spellings = dateSpellings
	}
	// If any number of so many digits lies in an interval, the one nearest to its middle does. The other
	// targets are for an interval as narrow as the error of floats.
	middle := lo + (hi-lo)/2
	for _, target := range []float64{middle, lo, hi, math.Nextafter(middle, c.Lo), math.Nextafter(middle, c.Hi)} {
		for spelling, read := range spellings(target) {
			if read == within(read) && c.stored(c.Scale(read)) == v {
				return spelling, true
			}
			if target == middle {
				cell = spelling
			}
		}
	}
	return cell, false
}

// decimalSpellings yields x to ever more digits, each with the number that is read from it.
func decimalSpellings(x float64) iter.Seq2[string, float64] {
	const mostDigits = 17
	return func(yield func(string, float64) bool) {
		more := yield("0", 0)
		for digits := 1; more && digits <= mostDigits; digits++ {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it reads what it wrote
			notation := byte('f')
			if size := math.Abs(rounded); size < 1e-9 || size >= 1e21 {
				notation = 'g'
			}
			more = yield(strconv.FormatFloat(rounded, notation, -1, 64), rounded)
		}
	}
}

// dateSpellings is decimalSpellings for days since 1970. The year comes first, which every order reads.
func dateSpellings(days float64) iter.Seq2[string, float64] {
	seconds, fraction := math.Modf(days * secondsInADay)
	moment := time.Unix(int64(seconds), int64(fraction*float64(time.Second))).UTC()
	return func(yield func(string, float64) bool) {
		for _, unit := range []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second, time.Millisecond, time.Nanosecond} {
			layout := "2006-01-02 15:04:05.999999999"
			if unit > time.Hour {
				layout = time.DateOnly
			}
			cell := moment.Round(unit).Format(layout)
			read, ok := table.Date(cell, table.YMD)
			if ok && !yield(cell, read) {
				return
			}
		}
	}
}
