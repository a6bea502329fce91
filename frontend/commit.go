package frontend

import (
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/ir"
)

// limbBits is what one field element holds without wrapping.
const limbBits = 253

// Packed is a tensor with the format in which it is packed. The format is stated, not inferred,
// so that two circuits agree on the layout.
type Packed struct {
	Tensor Tensor
	Format Format
}

// Pack lays numbers side by side in field elements, and returns a matrix with the given number of
// rows, each packed from the same row of every tensor. A number takes the bits of its format and
// is stored less the format's lower bound, the first in the lowest bits. One that does not fit in
// what is left of 253 bits starts the next element.
//
// A tensor with more fractional bits than its format is rounded, as by [Tensor.Require], so
// different tensors can pack alike. [PackExact] refuses them instead.
func Pack(rows int, parts ...Packed) Tensor {
	if len(parts) == 0 {
		return Tensor{}
	}
	b := parts[0].Tensor.b
	var done []Tensor
	var open Tensor // the last limb, while it has room
	used := 0
	for _, part := range parts {
		values, width := part.unsigned(rows)
		if !b.usable(values) {
			return Tensor{}
		}
		for next, count := 0, values.shape[1]; next < count; {
			if used+width > limbBits {
				done, used = append(done, open), 0
			}
			each, limbs := min((limbBits-used)/width, count-next), 1
			if used == 0 {
				// All full limbs but the last are packed at once.
				limbs = max((count-next-1)/each, 1)
			}
			powers := make([]ir.Element, each)
			for i := range powers {
				powers[i] = field.Big(field.Pow2(used + i*width))
			}
			run := values.Slice(1, next, next+each*limbs).Reshape(-1, each)
			packed := run.MatMul(b.Elements(powers...).Reshape(each, 1)).Reshape(rows, limbs)
			if used > 0 {
				packed = packed.Add(open)
			}
			open, used, next = packed, used+each*width, next+each*limbs
		}
	}
	return Concat(1, append(done, open)...)
}

// PackExact is [Pack], but makes the circuit refuse a number that its format does not hold exactly.
func PackExact(rows int, parts ...Packed) Tensor {
	checked := make([]Packed, len(parts))
	for i, part := range parts {
		checked[i] = Packed{part.Tensor.RequireExact(part.Format, fitsItsFormat), part.Format}
	}
	return Pack(rows, checked...)
}

const fitsItsFormat = "a packed value fits its format"

// unsigned returns the offsets from the format's lower bound, and their width.
func (p Packed) unsigned(rows int) (Tensor, int) {
	t := p.Tensor.Require(p.Format, fitsItsFormat).Reshape(rows, -1).at(0)
	if !t.b.usable() || p.Format.isField {
		return t, limbBits
	}
	return t.Sub(t.filled(p.Format.lo, 0)).raw(ir.Widen, 0), max(p.Format.of(1).Width(), 1)
}

// Hash is a Poseidon chain over the elements of the tensors, in order. The first link absorbs up
// to 16 of them, and each later link the previous result and up to 15 more. Every link has the
// tag, of at most 31 bytes, as its initial state; with an empty tag it is circomlib's Poseidon.
// The length is not hashed, so one tag must serve one length.
func Hash(tag string, tensors ...Tensor) Tensor {
	if len(tensors) == 0 {
		return Tensor{}
	}
	b := tensors[0].b
	if len(tag) > 31 {
		return b.fail("the tag %q is longer than 31 bytes", tag)
	}
	flat := make([]Tensor, len(tensors))
	for i, t := range tensors {
		flat[i] = t.Reshape(-1).at(0)
	}
	all := Concat(0, flat...)
	var digest Tensor
	for next := 0; next < all.Len() && b.usable(all); {
		var link Tensor
		if next == 0 {
			next = min(poseidon.MaxInputs, all.Len())
			link = all.Slice(0, 0, next)
		} else {
			end := min(next+poseidon.MaxInputs-1, all.Len())
			link, next = Concat(0, digest, all.Slice(0, next, end)), end
		}
		digest = b.emit(ir.Op{Kind: ir.Poseidon, Consts: []ir.Element{poseidon.Domain(tag)}}, []int{1}, 0, link)
	}
	return digest
}

// Commit is the [Hash] of a blinder and the packed tensors. It hides them if the blinder comes
// from [NewBlinder] and stays secret.
//
// It binds the numbers as [Pack] rounds them, and no finer. A back end's Determined objects if the
// circuit also uses the bits that were dropped. [CommitExact] drops none.
func Commit(tag string, blinder Tensor, parts ...Packed) Tensor {
	return Hash(tag, blinder, Pack(1, parts...))
}

// CommitExact is [Commit] with [PackExact]. Where both accept a witness, they give the same value.
func CommitExact(tag string, blinder Tensor, parts ...Packed) Tensor {
	return Hash(tag, blinder, PackExact(1, parts...))
}

// NewBlinder draws a field element from crypto/rand.
func NewBlinder() ir.Element { return field.Random() }
