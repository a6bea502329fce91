package models

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/zkuc/zkuc/internal/text"
)

const (
	otherCategory = "other"
	secondsInADay = 24 * 60 * 60
)

// Column is numeric if Bits is set, and one-hot if it has Categories.
type Column struct {
	Name       string
	Lo, Hi     float64
	Bits       int
	Categories []string

	// Date is "ymd", "dmy" or "mdy" for a numeric column of dates, whose unit is days since 1970-01-01.
	Date string
	// Typical is the value that is stored as 0, and so stands for a forgotten cell. If it is nil,
	// that is the middle of the range.
	Typical *float64
	// Spread is the usual distance from the typical value, or 0 if the spec states none.
	Spread float64
	// Other says that the category named "other" takes every value that is not listed.
	Other bool

	gain int
}

// Width is the number of model inputs that a feature becomes.
func (c Column) Width() int { return max(len(c.Categories), 1) }

// Gain is the whole number by which the model multiplies the column's scaled value, to bring its
// spread near 1. Without a spread it is 1.
func (c Column) Gain() int { return cmp.Or(c.gain, 1) }

// reach is the distance that is stored as 1: from the typical value to the range's farther end.
func (c Column) reach() float64 {
	if c.Typical == nil {
		return (c.Hi - c.Lo) / 2
	}
	return max(c.Hi-*c.Typical, *c.Typical-c.Lo)
}

// Scale maps a value within a numeric column's range into [-1, 1].
func (c Column) Scale(v float64) float64 {
	if c.Typical == nil {
		return ((v - c.Lo) - (c.Hi - v)) / (c.Hi - c.Lo)
	}
	return (v - *c.Typical) / c.reach()
}

// Unscale is the inverse of [Column.Scale].
func (c Column) Unscale(v float64) float64 {
	if c.Typical == nil {
		return (c.Lo+c.Hi)/2 + v*(c.Hi-c.Lo)/2
	}
	return *c.Typical + v*c.reach()
}

// otherIndex is the position of the category named "other", or -1.
func (c Column) otherIndex() int {
	return slices.IndexFunc(c.Categories, func(name string) bool { return text.Key(name) == otherCategory })
}

// show writes a value in the column's own units.
func (c Column) show(v float64) string {
	if c.Date != "" {
		return time.Unix(int64(math.Round(v))*secondsInADay, 0).UTC().Format(time.DateOnly)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
