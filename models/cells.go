package models

import (
	"fmt"
	"math"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
)

// scale maps the range into [-1, 1]. It returns nil for a missing value.
func (r *dataReader) scale(c Column, v float64) ([]float64, error) {
	if math.IsNaN(v) {
		return nil, nil
	}
	if v < c.Lo || v > c.Hi {
		if !r.spec.Clip {
			return nil, fmt.Errorf("%v is outside the declared range [%v, %v]; correct the value, widen the range, or set data.clip in the spec",
				c.show(v), c.show(c.Lo), c.show(c.Hi))
		}
		v = min(max(v, c.Lo), c.Hi)
		r.Clipped++
	}
	return []float64{c.Scale(v)}, nil
}

// oneHot reads a category, or a label of 0 or 1. It returns nil for a missing value.
func (r *dataReader) oneHot(column int, cell string) ([]float64, error) {
	c := r.columns[column]
	if c.Categories == nil {
		if on, ok := table.Truth(cell); ok {
			return []float64{number(on)}, nil
		}
	} else if i, ok := r.categories[column].find(cell); ok {
		return oneHot(i, len(c.Categories)), nil
	}
	switch {
	case table.IsMissing(cell):
		return nil, nil
	case c.Other:
		return oneHot(c.otherIndex(), len(c.Categories)), nil
	case c.Categories == nil:
		return nil, fmt.Errorf("%.40q is not a label; write 0 or 1, no or yes, or false or true", cell)
	}
	return nil, fmt.Errorf("%.40q is not declared in the spec; add it there, or %s%s", cell, text.Suggest(cell, c.Categories), r.table.EncodingHint())
}

func oneHot(index, width int) []float64 {
	out := make([]float64, width)
	out[index] = 1
	return out
}

func number(bit bool) float64 {
	if bit {
		return 1
	}
	return 0
}

// categorySet finds a category by its name, by its value if it is a number, or by its truth if
// the two categories are a no and a yes.
type categorySet struct {
	byKey    map[string]int
	byNumber map[float64]int
	byTruth  map[bool]int
}

func newCategorySet(categories []string) categorySet {
	set := categorySet{map[string]int{}, map[float64]int{}, map[bool]int{}}
	numbers := 0
	for i, name := range categories {
		set.byKey[text.Key(name)] = i
		if v, ok := table.Number(name); ok {
			set.byNumber[v], numbers = i, numbers+1
		}
		if on, ok := table.Truth(name); ok {
			set.byTruth[on] = i
		}
	}
	if len(set.byNumber) != numbers {
		set.byNumber = nil // such as 1.1 and 1.10
	}
	listed := len(categories)
	if listed > 0 && categories[listed-1] == otherCategory {
		listed-- // or a yes in another spelling would be pooled
	}
	if listed != 2 || len(set.byTruth) != 2 {
		set.byTruth = nil
	}
	return set
}

func (s categorySet) find(cell string) (int, bool) {
	if i, ok := s.byKey[text.Key(cell)]; ok {
		return i, true
	}
	if v, ok := table.Number(cell); ok {
		if i, ok := s.byNumber[v]; ok {
			return i, true
		}
	}
	on, isTruth := table.Truth(cell)
	i, ok := s.byTruth[on]
	return i, ok && isTruth
}
