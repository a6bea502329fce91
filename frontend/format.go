package frontend

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Format says how numbers are stored: a number x is the integer x * 2^scale, within bounds.
type Format struct {
	lo, hi  *big.Int
	scale   int
	isField bool
}

// Fixed is a signed number of that many bits in all, scale of them after the point.
// Fixed(16, 15) holds [-1, 1).
func Fixed(bits, scale int) Format {
	if bits < 1 || bits > ir.MaxBits {
		return Format{}
	}
	half := field.Pow2(bits - 1)
	return Format{lo: new(big.Int).Neg(half), hi: half.Sub(half, big.NewInt(1)), scale: scale}
}

// Unsigned is a whole number in [0, 2^bits).
func Unsigned(bits int) Format {
	if bits < 1 || bits > ir.MaxBits {
		return Format{}
	}
	top := field.Pow2(bits)
	return Format{lo: new(big.Int), hi: top.Sub(top, big.NewInt(1))}
}

// Between holds the integers lo to hi, each standing for itself times 2^-scale.
func Between(lo, hi int64, scale int) Format {
	return Format{lo: big.NewInt(lo), hi: big.NewInt(hi), scale: scale}
}

// Bit is 0 or 1.
func Bit() Format { return Unsigned(1) }

// Field is any element of the field, such as a blinder or a hash. Arithmetic on it wraps.
func Field() Format { return Format{isField: true} }

func (f Format) of(n int) ir.Type { return ir.Type{Len: n, Lo: f.lo, Hi: f.hi} }

var errFormat = fmt.Errorf("a format needs 1 to %d bits and a scale of 0 to %d", ir.MaxBits, maxScale)

func (f Format) valid() bool { return f.isField || f.lo != nil && f.scale >= 0 && f.scale <= maxScale }

func (b *Builder) validFormat(f Format) bool {
	if !f.valid() {
		b.fail("%v", errFormat)
	}
	return b.usable()
}

// Encode rounds each number to the nearest that the format holds. So one out of range silently
// becomes an end of the range, and NaN the nearest to 0. [Format.EncodeChecked] reports those.
func (f Format) Encode(values ...float64) []ir.Element {
	out := make([]ir.Element, len(values))
	for i, x := range values {
		v := quantize(x, f.scale)
		if f.lo != nil && v.Cmp(f.lo) < 0 {
			v = f.lo
		} else if f.hi != nil && v.Cmp(f.hi) > 0 {
			v = f.hi
		}
		out[i] = field.Big(v)
	}
	return out
}

// EncodeChecked is [Format.Encode], but refuses NaN and a number that rounds to outside the range.
// A [Field] takes any whole number of up to [ir.MaxBits] bits. The error gives the number's
// position and not its value, which may be secret.
func (f Format) EncodeChecked(values ...float64) ([]ir.Element, error) {
	if !f.valid() {
		return nil, errFormat
	}
	out := make([]ir.Element, len(values))
	for i, x := range values {
		v := quantize(x, f.scale)
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
			return nil, fmt.Errorf("element %d is not a finite number", i)
		case f.isField && v.BitLen() > ir.MaxBits:
			return nil, fmt.Errorf("element %d has more than %d bits; give it as an ir.Element", i, ir.MaxBits)
		case !f.isField && (v.Cmp(f.lo) < 0 || v.Cmp(f.hi) > 0):
			return nil, fmt.Errorf("element %d is outside the format's range, [%v, %v]; scale it, or use a wider format",
				i, f.number(f.lo), f.number(f.hi))
		}
		out[i] = field.Big(v)
	}
	return out, nil
}

// number is what a stored integer stands for.
func (f Format) number(v *big.Int) float64 {
	x, _ := v.Float64()
	return math.Ldexp(x, -f.scale)
}

// Decode is the inverse of Encode.
func (f Format) Decode(values []ir.Element) []float64 {
	out := make([]float64, len(values))
	for i, e := range values {
		out[i] = f.number(field.Signed(e))
	}
	return out
}

func quantize(x float64, scale int) *big.Int {
	x = math.Round(math.Ldexp(x, scale))
	if math.IsNaN(x) {
		return new(big.Int)
	}
	if math.Abs(x) < 1<<62 {
		return big.NewInt(int64(x))
	}
	v, _ := big.NewFloat(max(-math.MaxFloat64, min(x, math.MaxFloat64))).Int(nil)
	return v
}

// Const is a number, or a vector of several, at the least scale that holds it exactly, or else
// with as many significant bits as the builder's precision.
func (b *Builder) Const(values ...float64) Tensor {
	if !b.usable() {
		return Tensor{}
	}
	largest := 0.0
	for _, x := range values {
		if largest = max(largest, math.Abs(x)); !(largest < 0x1p200) {
			return b.fail("a constant must be finite and below 2^200")
		}
	}
	_, exponent := math.Frexp(largest)
	limit, scale := min(max(b.precision-exponent, 0), ir.MaxBits), 0
	for _, x := range values {
		for scale < limit && math.Ldexp(x, scale) != math.Trunc(math.Ldexp(x, scale)) {
			scale++
		}
	}
	t := b.Elements(Format{scale: scale}.Encode(values...)...)
	t.scale = scale
	return t
}

// Elements is a whole number or field element, or a vector of several.
func (b *Builder) Elements(values ...ir.Element) Tensor {
	var shape []int
	if len(values) != 1 {
		shape = []int{len(values)}
	}
	return b.emit(ir.Op{Kind: ir.Const, Consts: append([]ir.Element{}, values...), Type: ir.Type{Len: len(values)}}, shape, 0)
}

// filled is a constant of t's shape.
func (t Tensor) filled(v *big.Int, scale int) Tensor {
	if v.BitLen() > ir.MaxBits {
		return t.b.fail("overflow: a constant needs %d bits, and the field holds %d; rescale an operand first", v.BitLen(), ir.MaxBits)
	}
	return t.b.emit(ir.Op{Kind: ir.Const, Consts: []ir.Element{field.Big(v)}, Type: ir.Type{Len: t.Len()}}, t.shape, scale)
}

// SumOf returns a format that holds any sum of up to n numbers of this one. Its size is a power
// of two, which is the cheapest to enforce.
func (f Format) SumOf(n int) Format {
	if f.lo == nil {
		return f
	}
	return Fixed(f.of(1).Magnitude()+bits.Len(uint(n-1))+1, f.scale)
}
