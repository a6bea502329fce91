package msm

import (
	"unsafe"

	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/backends/internal/lanes"
)

// unit divides every vector's length. gnark-crypto multiplies 16 elements at a time.
const unit = 16

var baseField = lanes.NewField(fp.Modulus())

// vector holds base field elements: in blocks where package lanes is supported, and else plainly.
type vector struct {
	blocks []lanes.Block
	plain  fp.Vector
}

func (v vector) len() int {
	if lanes.Supported {
		return lanes.Width * len(v.blocks)
	}
	return len(v.plain)
}

func (v *vector) resize(n int) {
	if lanes.Supported {
		v.blocks = resize(v.blocks, n/lanes.Width)
	} else {
		v.plain = resize(v.plain, n)
	}
}

func (v vector) cut(from, to int) vector {
	if lanes.Supported {
		return vector{blocks: v.blocks[from/lanes.Width : to/lanes.Width]}
	}
	return vector{plain: v.plain[from:to]}
}

func (v vector) get(i int) fp.Element {
	if lanes.Supported {
		return lanes.Get(v.blocks, i)
	}
	return v.plain[i]
}

func (v vector) set(i int, e fp.Element) {
	if lanes.Supported {
		lanes.Set(v.blocks, i, e)
	} else {
		v.plain[i] = e
	}
}

func (v vector) copyOf(x vector) {
	copy(v.blocks, x.blocks)
	copy(v.plain, x.plain)
}

func (v vector) mul(x, y vector) {
	if lanes.Supported {
		baseField.Mul(v.blocks, x.blocks, y.blocks)
	} else {
		v.plain.Mul(x.plain, y.plain)
	}
}

func (v vector) add(x, y vector) {
	if lanes.Supported {
		baseField.Add(v.blocks, x.blocks, y.blocks)
	} else {
		v.plain.Add(x.plain, y.plain)
	}
}

func (v vector) sub(x, y vector) {
	if lanes.Supported {
		baseField.Sub(v.blocks, x.blocks, y.blocks)
	} else {
		v.plain.Sub(x.plain, y.plain)
	}
}

// negate takes a bit for each element.
func (v vector) negate(which []uint8) {
	if lanes.Supported {
		baseField.Negate(v.blocks, which)
		return
	}
	for i := range v.plain {
		if which[i/8]>>(i%8)&1 != 0 {
			v.plain[i].Neg(&v.plain[i])
		}
	}
}

// pairsOf reads coordinates two at a time: a point of G1, or half of one of G2.
func pairsOf(coordinates []fp.Element) []lanes.Pair {
	return unsafe.Slice((*lanes.Pair)(unsafe.Pointer(unsafe.SliceData(coordinates))), len(coordinates)/2)
}

func gather(first, second vector, from []*lanes.Pair) {
	if lanes.Supported {
		lanes.Gather(first.blocks, second.blocks, from)
		return
	}
	for i := range first.plain {
		first.plain[i], second.plain[i] = from[i][0], from[i][1]
	}
}

func scatter(to []lanes.Pair, stride int, first, second vector) {
	if lanes.Supported {
		lanes.Scatter(to, stride, first.blocks, second.blocks)
		return
	}
	for i := range first.plain {
		to[i*stride] = lanes.Pair{first.plain[i], second.plain[i]}
	}
}

// invert works in place on elements that are not zero, with one inversion and three products for each:
// 1/a is b/(a*b), so the halves' products are inverted first. The scratch is twice as long.
func (v vector) invert(scratch vector) {
	n := v.len()
	if n == unit {
		var few [unit]fp.Element
		for i := range few {
			few[i] = v.get(i)
		}
		for i, inverse := range fp.BatchInvert(few[:]) {
			v.set(i, inverse)
		}
		return
	}
	half := n / unit / 2 * unit
	low, middle, high := v.cut(0, half), v.cut(half, n-half), v.cut(n-half, n)
	shorter := scratch.cut(0, n-half)
	products, alone := shorter.cut(0, half), shorter.cut(half, n-half)
	products.mul(low, high)
	alone.copyOf(middle)
	shorter.invert(scratch.cut(n-half, scratch.len()))
	middle.copyOf(alone)
	low.mul(low, products)
	products.mul(high, products)
	high.copyOf(low)
	low.copyOf(products)
}
