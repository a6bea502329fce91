// Package ir is the circuit: a straight-line program over vectors of BN254 scalars.
//
// A value is either a vector of integers, with an interval that the builder proves, or a vector
// of field elements. Every operation has exactly one valid result. [Circuit.Run] defines what a
// circuit means; back ends only read it.
package ir

import (
	"fmt"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// Element is a BN254 scalar. A negative integer v is p+v.
type Element = fr.Element

// MaxBits bounds every integer: |v| < 2^MaxBits. The difference of two integers then has a
// unique binary form in the field.
const MaxBits = 251

// Size limits, which keep a small input from claiming a large machine.
const (
	maxLen      = 1 << 24 // elements in one value
	maxElements = 1 << 26 // elements in all values
	maxProducts = 1 << 30 // multiplications in one matrix product
	maxDims     = 8
)

// Value names the result of the operation at that index.
type Value int32

// Type is the length of a value and, for integers, the interval that holds every element.
// Field elements have nil bounds. Bounds are shared and must not be modified.
type Type struct {
	Len    int
	Lo, Hi *big.Int
}

// IsField reports whether arithmetic on the value is modulo p.
func (t Type) IsField() bool { return t.Lo == nil }

// Within reports whether t is an integer type inside [lo, hi].
func (t Type) Within(lo, hi *big.Int) bool {
	return !t.IsField() && t.Lo.Cmp(lo) >= 0 && t.Hi.Cmp(hi) <= 0
}

// IsBit reports whether every element is 0 or 1.
func (t Type) IsBit() bool { return t.Within(big.NewInt(0), big.NewInt(1)) }

// Width is the number of bits in v - Lo, for an integer type.
func (t Type) Width() int { return new(big.Int).Sub(t.Hi, t.Lo).BitLen() }

// Magnitude is the least n with -2^n <= v < 2^n, for an integer type.
func (t Type) Magnitude() int {
	bits := func(v *big.Int) int {
		if v.Sign() < 0 {
			return new(big.Int).Not(v).BitLen()
		}
		return v.BitLen()
	}
	return max(bits(t.Lo), bits(t.Hi))
}

func (t Type) String() string {
	if t.IsField() {
		return fmt.Sprintf("%d field", t.Len)
	}
	return fmt.Sprintf("%d [%s,%s]", t.Len, t.Lo, t.Hi)
}

// Kind says what an operation does. Matrices are stored row by row. The fields of [Op] that a
// kind reads are named below; operands are a, b and c.
type Kind uint8

// The operations.
const (
	Input      Kind = iota + 1 // Name, Public, Type. The circuit enforces the interval.
	Output                     // publishes a as Name
	Const                      // Consts; a single one is repeated Type.Len times
	Add                        // a + b
	Sub                        // a - b
	Mul                        // a * b
	Select                     // b where the bit a is 1, else c
	View                       // the elements of a that Layout visits
	Fold                       // adds a's elements into Type.Len places, where Layout puts them
	Concat                     // joins matrices of Rows rows side by side
	MatMul                     // the product of a, which has Rows rows, and b
	Slice                      // floor(a / 2^Shift), modulo 2^Width unless Width is 0
	Divide                     // floor(a / (b * 2^Shift)), for b >= 1
	IsZero                     // 1 where a is 0, else 0
	Gap                        // in each of Rows rows, the largest element less each element
	Lookup                     // Consts[a + 2b + 4c + ...], for bits a, b, c, ...
	Range                      // a, required to lie in Type's interval; Name says why
	AssertZero                 // requires a = 0; Name says why
	Poseidon                   // the hash of 1 to 16 elements, with Consts[0] as the domain
	Widen                      // a as field elements
	Invert                     // 1/a in the field; requires a != 0; Name says why
	Halves                     // the low HalfBits bits of a in [0, p), then the bits above them

	Committed // Name, Type, Basis: an input with a commitment for each of Rows rows. The interval is assumed.
	Publish   // makes a commitment to each of a's Rows rows public, as Name
	Carried   // Name, Type, Basis, Rows: an input that follows from the last instance. The interval is assumed.
	Carry     // the carried input a is a + b in the next instance, in runs of at most Steps
)

// HalfBits is where [Halves] cuts a field element.
const HalfBits = 127

var kindNames = [...]string{
	Input: "input", Output: "output", Const: "const", Add: "add", Sub: "sub", Mul: "mul",
	Select: "select", View: "view", Fold: "fold", Concat: "concat", MatMul: "matmul",
	Slice: "slice", Divide: "divide", IsZero: "iszero", Gap: "gap", Lookup: "lookup",
	Range: "range", AssertZero: "assertzero", Poseidon: "poseidon", Widen: "widen",
	Invert: "invert", Halves: "halves", Committed: "committed", Publish: "publish", Carried: "carried",
	Carry: "carry",
}

func (k Kind) String() string {
	if k == 0 || int(k) >= len(kindNames) {
		return fmt.Sprintf("kind(%d)", uint8(k))
	}
	return kindNames[k]
}

// Op is one operation. The builder fills in Type.
type Op struct {
	Kind   Kind
	Args   []Value
	Type   Type
	Name   string
	Public bool
	Consts []Element
	Layout Layout
	Rows   int
	Shift  int
	Width  int
	Steps  int
	Basis  string
	Source Source
}

// Constant returns element i of a Const.
func (op *Op) Constant(i int) Element { return op.Consts[i%len(op.Consts)] }

// Source says where an operation was written, and which part of the circuit pays for it.
type Source struct {
	Part string
	File string
	Line int
}

func (s Source) String() string {
	if s.File == "" {
		return "circuit"
	}
	return fmt.Sprintf("%s:%d", s.File, s.Line)
}

// Dim is one loop of a Layout.
type Dim struct{ Size, Stride int }

// Layout is a nest of loops over positions in a vector, the last dimension innermost. It
// expresses slices, transposes, broadcasts (stride 0) and convolution windows.
type Layout struct {
	Offset int
	Dims   []Dim
}

// Len is the number of visits.
func (l Layout) Len() int {
	n := 1
	for _, d := range l.Dims {
		n *= d.Size
	}
	return n
}

// Positions lists the visits in order.
func (l Layout) Positions() []int {
	out := make([]int, 1, l.Len())
	out[0] = l.Offset
	for d := len(l.Dims) - 1; d >= 0; d-- {
		inner := len(out)
		for step := 1; step < l.Dims[d].Size; step++ {
			for _, p := range out[:inner] {
				out = append(out, p+step*l.Dims[d].Stride)
			}
		}
	}
	return out
}

// Circuit is a checked list of operations. It does not change once built.
type Circuit struct {
	name string
	ops  []Op
}

// Name is the name given to the builder.
func (c *Circuit) Name() string { return c.name }

// Ops returns the operations in order. The caller must not modify them.
func (c *Circuit) Ops() []Op { return c.ops }

// Signal is a named input or output.
type Signal struct {
	Name  string
	Value Value
	Len   int
}

// Public lists what a verifier sees, in the order of every back end: outputs, then public inputs.
func (c *Circuit) Public() []Signal {
	var outputs, inputs []Signal
	for v := range c.ops {
		op := &c.ops[v]
		signal := Signal{Name: op.Name, Value: Value(v), Len: op.Type.Len}
		switch {
		case op.Kind == Output:
			outputs = append(outputs, signal)
		case op.Kind == Input && op.Public:
			inputs = append(inputs, signal)
		}
	}
	return append(outputs, inputs...)
}
