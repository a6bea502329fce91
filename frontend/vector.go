package frontend

import (
	"math"

	"github.com/zkuc/zkuc/ir"
)

// floatBits is the size up to which a float64 holds every integer.
const floatBits = 53

// Scale is the number of fractional bits.
func (f Format) Scale() int { return f.scale }

// EncodeVector is [Format.Encode] for an [ir.Machine], and far faster for formats of up to 53 bits.
func (f Format) EncodeVector(values ...float64) ir.Vector {
	if f.lo == nil || f.of(1).Magnitude() > floatBits {
		return ir.Vector{Wide: f.Encode(values...)}
	}
	unit, lo, hi := math.Ldexp(1, f.scale), f.lo.Int64(), f.hi.Int64()
	out := make([]int64, len(values))
	for i, x := range values {
		switch x = math.Round(x * unit); {
		case x >= float64(hi):
			out[i] = hi
		case x <= float64(lo):
			out[i] = lo
		case math.IsNaN(x):
			out[i] = min(max(0, lo), hi)
		default:
			out[i] = int64(x)
		}
	}
	return ir.Vector{Small: out}
}

// DecodeVector is the inverse of EncodeVector.
func (f Format) DecodeVector(v ir.Vector) []float64 {
	if v.Wide != nil {
		return f.Decode(v.Wide)
	}
	unit := math.Ldexp(1, -f.scale)
	out := make([]float64, len(v.Small))
	for i, x := range v.Small {
		out[i] = float64(x) * unit
	}
	return out
}
