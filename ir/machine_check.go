package ir

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
)

// interval is a type's, in the forms that a machine compares with.
type interval struct {
	// v is inside if v - lo <= span, without sign.
	lo, span Element
	// The same for the machine integers inside, if there are any.
	smallLo   int64
	smallSpan uint64
	hasSmall  bool
}

func newInterval(t Type) (in interval) {
	if t.IsField() {
		return in
	}
	in.lo, in.span = field.Big(t.Lo), field.Big(new(big.Int).Sub(t.Hi, t.Lo))
	in.hasSmall = (t.Lo.IsInt64() || t.Lo.Sign() < 0) && (t.Hi.IsInt64() || t.Hi.Sign() > 0)
	lo, hi := int64(math.MinInt64), int64(math.MaxInt64)
	if t.Lo.IsInt64() {
		lo = t.Lo.Int64()
	}
	if t.Hi.IsInt64() {
		hi = t.Hi.Int64()
	}
	in.smallLo, in.smallSpan = lo, uint64(hi-lo)
	return in
}

// contains also measures the value, which costs next to nothing in the same pass.
func (in *interval) contains(r *register) bool {
	if !r.isSmall() {
		return !slices.ContainsFunc(r.wide, func(e Element) bool { return e.Sub(&e, &in.lo).Cmp(&in.span) > 0 })
	}
	lo, span, seen := in.smallLo, in.smallSpan, int64(0)
	for _, v := range r.small {
		if uint64(v-lo) > span {
			return false
		}
		seen |= v ^ v>>63
	}
	r.magnitude, r.measured = bits.Len64(uint64(seen)), true
	return in.hasSmall
}

// checked is the value of which an operation requires something.
func (s *step) checked() *register {
	if s.op.Kind == Invert {
		return s.args[0]
	}
	return s.out
}

// holds reports whether [require] would pass.
func (s *step) holds() bool {
	switch s.op.Kind {
	case Input, Committed, Carried, Range, AssertZero:
		return s.op.Type.IsField() || s.interval.contains(s.checked())
	case Invert:
		return !slices.Contains(s.checked().elements(), Element{})
	}
	return true
}
