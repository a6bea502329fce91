package draft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

const (
	// tailMargin widens a range by so many times the gap between the crowd's edge and that of a
	// crowd three times its size. That covers most tails, without a look at the extreme rows.
	tailMargin = 3
	// maxSpreads keeps a mostly constant column from being amplified without limit.
	maxSpreads    = 64
	gentleGain    = 4
	secondsInADay = 24 * 60 * 60
)

// figures is what a spec says of a numeric column. All four come from values that have been
// pulled in to where a crowd stands, so how far out a person lies changes none of them. They are
// then rounded to a fraction of the column's own width.
type figures struct{ lo, hi, typical, spread float64 }

// tally is a value, and how many have it.
type tally struct {
	value float64
	count int
}

func (c *column) tallies() (out []tally) {
	for code, v := range c.values {
		if !math.IsNaN(v) {
			out = append(out, tally{v, c.counts[code]})
		}
	}
	return out
}

// extremes lists each person's greatest value of sign times the column, from the greatest down.
func (c *column) extremes(p people, sign float64) (out []tally, count int) {
	if p.ofRow == nil {
		for _, t := range c.tallies() {
			out = append(out, tally{sign * t.value, t.count})
		}
		count = c.present
	} else {
		greatest := map[int]float64{}
		for row, person := range p.ofRow {
			v := sign * c.values[c.cells.Code(row)]
			if earlier, seen := greatest[person]; !math.IsNaN(v) && (!seen || v > earlier) {
				greatest[person] = v
			}
		}
		for _, v := range greatest {
			out = append(out, tally{v, 1})
		}
		count = len(out)
	}
	slices.SortFunc(out, func(a, b tally) int { return cmp.Compare(b.value, a.value) })
	return out, count
}

// ranked returns the value at a rank from 1.
func ranked(sorted []tally, rank int) float64 {
	for rank > sorted[0].count {
		rank, sorted = rank-sorted[0].count, sorted[1:]
	}
	return sorted[0].value
}

// edge returns the farthest value that a crowd reaches in a direction, and a limit beyond it.
func (c *column) edge(p people, sign float64) (edge, limit float64, ok bool) {
	sorted, count := c.extremes(p, sign)
	rank := crowdAmong(p.count)
	if count < rank {
		return 0, 0, false
	}
	edge = ranked(sorted, rank)
	limit = edge + tailMargin*(edge-ranked(sorted, max(min(3*rank, count+1-rank), rank)))
	if edge <= 0 {
		limit = min(limit, 0) // what has one sign is taken to keep it
	}
	return sign * edge, sign * limit, true
}

// figures fails if no crowd differs from the rest.
func (c *column) figures(p people) (f figures, ok bool) {
	low, lo, _ := c.edge(p, -1)
	high, hi, ok := c.edge(p, 1)
	if !ok || low >= high {
		return f, false
	}
	step := roundDown((hi - lo) / 4)
	f.lo, f.hi = onGrid(lo, step, math.Floor), onGrid(hi, step, math.Ceil)
	mean, deviation := moments(c.tallies(), low, high)
	f.spread = roundNear(max(deviation, (f.hi-f.lo)/maxSpreads))
	f.typical = onGrid(mean, roundDown(f.spread/2), math.Round)
	if c.date != "" {
		f = f.onCalendar()
	}
	f.typical = min(max(f.typical, f.lo), f.hi)
	return f, true
}

func moments(tallies []tally, low, high float64) (mean, deviation float64) {
	var rows, sum, squares float64
	for _, t := range tallies {
		v, n := min(max(t.value, low), high)-low, float64(t.count)
		rows, sum, squares = rows+n, sum+n*v, squares+n*v*v
	}
	mean = sum / rows
	return low + mean, math.Sqrt(max(squares/rows-mean*mean, 0))
}

// onCalendar moves dates to the start of a year, a month or a day, as the spread allows.
func (f figures) onCalendar() figures {
	days, start := 1.0, func(t time.Time) time.Time { return t.Truncate(24 * time.Hour) }
	switch {
	case f.spread >= 2*366:
		days, start = 366, func(t time.Time) time.Time { return time.Date(t.Year(), 1, 1, 0, 0, 0, 0, time.UTC) }
	case f.spread >= 2*31:
		days, start = 31, func(t time.Time) time.Time { return time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC) }
	}
	floor := func(day float64) float64 {
		t := start(dayTime(day))
		year := min(max(t.Year(), 1), 9999) // a spec's years have four digits
		return float64(t.AddDate(year-t.Year(), 0, 0).Unix() / secondsInADay)
	}
	f.lo, f.hi, f.typical = floor(f.lo), floor(f.hi+days), floor(f.typical+days/2)
	f.spread = max(f.spread, roundNear((f.hi-f.lo)/maxSpreads))
	return f
}

func dayTime(day float64) time.Time { return time.Unix(int64(day*secondsInADay), 0).UTC() }

// short drops the error that binary arithmetic leaves in a round decimal number.
func short(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
	return v + 0 // not -0
}

func onGrid(v, step float64, round func(float64) float64) float64 {
	return short(round(short(v/step)) * step)
}

// roundDown returns 1, 2 or 5 times a power of ten.
func roundDown(v float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, digit := range []float64{5, 2} {
		if digit*power <= v {
			return short(digit * power)
		}
	}
	return power
}

// roundNear returns 1, 2, 3 or 5 times a power of ten.
func roundNear(v float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(v))))
	distance := func(digit float64) float64 { return math.Abs(math.Log(digit * power / v)) }
	digit := slices.MinFunc([]float64{1, 2, 3, 5, 10}, func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
	return short(digit * power)
}

func plainNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// keys writes the figures as keys of a column.
func (f figures) keys(date string, gentle bool) string {
	if gentle {
		f.spread = max(f.spread, roundNear(max(f.hi-f.typical, f.typical-f.lo)/gentleGain))
	}
	show, order := plainNumber, ""
	if date != "" {
		show, order = func(day float64) string { return dayTime(day).Format(time.DateOnly) }, "date: "+date+", "
	}
	return fmt.Sprintf("%srange: [%s, %s], typical: %s, spread: %s",
		order, show(f.lo), show(f.hi), show(f.typical), plainNumber(f.spread))
}
