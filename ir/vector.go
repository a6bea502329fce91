package ir

import (
	"slices"

	"github.com/zkuc/zkuc/internal/field"
)

// Vector holds a value's elements as machine integers where they fit. If Wide is not nil, it holds
// them all, and Small is not read.
type Vector struct {
	Small []int64
	Wide  []Element
}

// Len is the number of elements.
func (v Vector) Len() int {
	if v.Wide != nil {
		return len(v.Wide)
	}
	return len(v.Small)
}

// Elements may share the vector's memory.
func (v Vector) Elements() []Element {
	if v.Wide != nil {
		return v.Wide
	}
	return field.Ints(v.Small...)
}

// Slice shares the memory of positions [from, to).
func (v Vector) Slice(from, to int) Vector {
	if v.Wide != nil {
		return Vector{Wide: v.Wide[from:to:to]}
	}
	return Vector{Small: v.Small[from:to:to]}
}

// Clone shares no memory.
func (v Vector) Clone() Vector {
	return Vector{Small: slices.Clone(v.Small), Wide: slices.Clone(v.Wide)}
}
