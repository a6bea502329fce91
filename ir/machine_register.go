package ir

import (
	"math/bits"

	"github.com/zkuc/zkuc/internal/field"
)

// A magnitude n says that -2^n <= v < 2^n for every element v, as in [Type.Magnitude].
const (
	smallBits = 63  // the largest magnitude of machine integers
	unbounded = 256 // stands for that of any other value
)

// register holds one value of a machine. Each form is allocated when first needed, and then reused.
type register struct {
	length int
	small  []int64
	wide   []Element
	// magnitude is unbounded exactly if some element does not fit in small.
	magnitude int
	// measured says that the magnitude is the least.
	measured bool
	// widened says that wide holds the value.
	widened bool
}

func (r *register) isSmall() bool { return r.magnitude <= smallBits }

// writeSmall returns the memory for a new value of at most that magnitude.
func (r *register) writeSmall(magnitude int) []int64 {
	if r.small == nil {
		r.small = make([]int64, r.length)
	}
	r.magnitude, r.measured, r.widened = magnitude, false, false
	return r.small
}

// writeWide returns the memory for a new value. Call narrow once it is written.
func (r *register) writeWide() []Element {
	if r.wide == nil {
		r.wide = make([]Element, r.length)
	}
	r.magnitude, r.measured, r.widened = unbounded, true, true
	return r.wide
}

// narrow turns a wide value into machine integers, if all its elements fit.
func (r *register) narrow() {
	for i := range r.wide {
		v, fits := field.SignedWords(&r.wide[i]).Int64()
		if !fits {
			return
		}
		if r.small == nil {
			r.small = make([]int64, r.length)
		}
		r.small[i] = v
	}
	r.magnitude, r.measured = smallBits, false
}

func (r *register) load(v Vector) {
	if v.Wide == nil {
		copy(r.writeSmall(smallBits), v.Small)
		return
	}
	copy(r.writeWide(), v.Wide)
	r.narrow()
}

// elements returns the value in the field, whichever form it has.
func (r *register) elements() []Element {
	if r.widened {
		return r.wide
	}
	if r.wide == nil {
		r.wide = make([]Element, r.length)
	}
	for i, v := range r.small {
		if i > 0 && v == r.small[i-1] {
			r.wide[i] = r.wide[i-1]
		} else {
			r.wide[i].SetInt64(v)
		}
	}
	r.widened = true
	return r.wide
}

// words returns one element as an integer.
func (r *register) words(i int) field.Words {
	if !r.isSmall() {
		return field.SignedWords(&r.wide[i])
	}
	sign := uint64(r.small[i] >> 63)
	return field.Words{uint64(r.small[i]), sign, sign, sign}
}

// writeWords sets a new value from integers, and goes through the field only if one does not fit.
func (r *register) writeWords(at func(i int) field.Words) {
	small := r.writeSmall(smallBits)
	for i := range small {
		v, fits := at(i).Int64()
		if !fits {
			wide := r.writeWide()
			for j := range wide {
				wide[j] = at(j).Element()
			}
			return
		}
		small[i] = v
	}
}

// measure lowers the magnitude to that of the actual elements.
func (r *register) measure() int {
	if !r.measured {
		var seen int64
		for _, v := range r.small {
			seen |= v ^ v>>63
		}
		r.magnitude, r.measured = bits.Len64(uint64(seen)), true
	}
	return r.magnitude
}
