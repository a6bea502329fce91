package ir

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
)

// maxLookupBits bounds a table, whose cost doubles with each bit.
const maxLookupBits = 8

// rule gives the operand count (-1: one or more) and the result type of a kind.
type rule struct {
	operands    int
	elementwise bool // all operands have one length
	integers    bool // no operand is a field element
	infer       func(op *Op, args []Type) (Type, error)
}

var rules = [...]rule{
	Input:      {0, false, false, inferInput},
	Output:     {1, false, false, func(_ *Op, a []Type) (Type, error) { return a[0], nil }},
	Const:      {0, false, false, inferConst},
	Add:        {2, true, false, inferSum},
	Sub:        {2, true, false, inferSum},
	Mul:        {2, true, false, inferMul},
	Select:     {3, true, false, inferSelect},
	View:       {1, false, false, inferView},
	Fold:       {1, false, false, inferFold},
	Concat:     {-1, false, false, inferConcat},
	MatMul:     {2, false, false, inferMatMul},
	Slice:      {1, false, true, inferSlice},
	Divide:     {2, true, true, inferDivide},
	IsZero:     {1, false, false, func(_ *Op, a []Type) (Type, error) { return unsigned(a[0].Len, 1), nil }},
	Gap:        {1, false, true, inferGap},
	Lookup:     {-1, true, true, inferLookup},
	Range:      {1, false, false, inferRange},
	AssertZero: {1, false, false, func(_ *Op, a []Type) (Type, error) { return unsigned(a[0].Len, 0), nil }},
	Poseidon:   {1, false, false, inferPoseidon},
	Widen:      {1, false, false, func(_ *Op, a []Type) (Type, error) { return Type{Len: a[0].Len}, nil }},
	Invert:     {1, false, false, func(_ *Op, a []Type) (Type, error) { return Type{Len: a[0].Len}, nil }},
	Halves:     {1, false, false, func(_ *Op, a []Type) (Type, error) { return unsigned(2*a[0].Len, HalfBits), nil }},
	Committed:  {0, false, false, inferAssumed},
	Publish:    {1, false, false, inferPublish},
	Carried:    {0, false, false, inferAssumed},
	Carry:      {2, true, false, inferCarry},
}

func infer(op *Op, args []Type) (Type, error) {
	if op.Kind == 0 || int(op.Kind) >= len(rules) {
		return Type{}, errors.New("is not an operation")
	}
	r := rules[op.Kind]
	if len(args) != r.operands && (r.operands >= 0 || len(args) == 0) {
		return Type{}, fmt.Errorf("cannot take %d operands", len(args))
	}
	for _, a := range args {
		if r.elementwise && a.Len != args[0].Len {
			return Type{}, fmt.Errorf("operands have %d and %d elements", args[0].Len, a.Len)
		}
		if r.integers && a.IsField() {
			return Type{}, errors.New("needs integers, not field elements; check a range first")
		}
	}
	return r.infer(op, args)
}

func unsigned(n, bits int) Type {
	top := field.Pow2(bits)
	return Type{Len: n, Lo: new(big.Int), Hi: top.Sub(top, big.NewInt(1))}
}

func hull(n int, points ...*big.Int) Type {
	return Type{Len: n, Lo: slices.MinFunc(points, (*big.Int).Cmp), Hi: slices.MaxFunc(points, (*big.Int).Cmp)}
}

func union(n int, types ...Type) Type {
	var ends []*big.Int
	for _, t := range types {
		if t.IsField() {
			return Type{Len: n}
		}
		ends = append(ends, t.Lo, t.Hi)
	}
	return hull(n, ends...)
}

// corners bounds f, which must be monotonic in each operand.
func corners(n int, a, b Type, f func(z, x, y *big.Int) *big.Int) Type {
	if a.IsField() || b.IsField() {
		return Type{Len: n}
	}
	at := func(x, y *big.Int) *big.Int { return f(new(big.Int), x, y) }
	return hull(n, at(a.Lo, b.Lo), at(a.Lo, b.Hi), at(a.Hi, b.Lo), at(a.Hi, b.Hi))
}

// sumOf bounds a sum of fewest to most elements of t.
func sumOf(n int, t Type, fewest, most int) Type {
	return corners(n, t, hull(1, big.NewInt(int64(fewest)), big.NewInt(int64(most))), (*big.Int).Mul)
}

func inferInput(op *Op, _ []Type) (Type, error) {
	if (op.Type.Lo == nil) != (op.Type.Hi == nil) {
		return Type{}, errors.New("needs both bounds or neither")
	}
	return op.Type, nil
}

func constantType(n int, consts []Element) Type {
	points := make([]*big.Int, len(consts))
	for i, c := range consts {
		if points[i] = field.Signed(c); points[i].BitLen() > MaxBits {
			return Type{Len: n}
		}
	}
	return hull(n, points...)
}

func inferConst(op *Op, _ []Type) (Type, error) {
	if len(op.Consts) == 0 || len(op.Consts) != 1 && len(op.Consts) != op.Type.Len {
		return Type{}, fmt.Errorf("has %d constants for %d elements", len(op.Consts), op.Type.Len)
	}
	return constantType(op.Type.Len, op.Consts), nil
}

func inferSum(op *Op, a []Type) (Type, error) {
	if op.Kind == Sub {
		return corners(a[0].Len, a[0], a[1], (*big.Int).Sub), nil
	}
	return corners(a[0].Len, a[0], a[1], (*big.Int).Add), nil
}

func inferMul(op *Op, a []Type) (Type, error) {
	t := corners(a[0].Len, a[0], a[1], (*big.Int).Mul)
	if op.Args[0] == op.Args[1] && !t.IsField() && t.Lo.Sign() < 0 {
		t.Lo = new(big.Int)
	}
	return t, nil
}

func inferSelect(_ *Op, a []Type) (Type, error) {
	if !a[0].IsBit() {
		return Type{}, errors.New("the condition is not proven to be 0 or 1")
	}
	return union(a[0].Len, a[1], a[2]), nil
}

func (l Layout) check(length int) error {
	if len(l.Dims) > maxDims {
		return fmt.Errorf("a layout has at most %d dimensions", maxDims)
	}
	visits, last := 1, l.Offset
	for _, d := range l.Dims {
		if d.Size < 1 || d.Size > maxLen/visits || d.Stride < 0 || d.Stride > maxLen {
			return fmt.Errorf("a layout needs sizes of 1 or more, strides of 0 or more, and at most %d visits", maxLen)
		}
		visits *= d.Size
		last += (d.Size - 1) * d.Stride
	}
	if l.Offset < 0 || l.Offset >= length || last >= length || length > maxLen {
		return fmt.Errorf("the layout reaches outside %d elements", length)
	}
	return nil
}

func inferView(op *Op, a []Type) (Type, error) {
	if err := op.Layout.check(a[0].Len); err != nil {
		return Type{}, err
	}
	return union(op.Layout.Len(), a[0]), nil
}

func inferFold(op *Op, a []Type) (Type, error) {
	if err := op.Layout.check(op.Type.Len); err != nil {
		return Type{}, err
	}
	if op.Layout.Len() != a[0].Len {
		return Type{}, fmt.Errorf("the layout places %d elements, and the operand has %d", op.Layout.Len(), a[0].Len)
	}
	counts := make([]int, op.Type.Len)
	for _, p := range op.Layout.Positions() {
		counts[p]++
	}
	return sumOf(op.Type.Len, a[0], slices.Min(counts), slices.Max(counts)), nil
}

func checkRows(rows int, args ...Type) error {
	for _, a := range args {
		if rows < 1 || a.Len%rows != 0 {
			return fmt.Errorf("%d elements do not form %d rows", a.Len, rows)
		}
	}
	return nil
}

func inferConcat(op *Op, a []Type) (Type, error) {
	n := 0
	for _, t := range a {
		n += t.Len
	}
	return union(n, a...), checkRows(op.Rows, a...)
}

func inferMatMul(op *Op, a []Type) (Type, error) {
	if err := checkRows(op.Rows, a[0]); err != nil {
		return Type{}, err
	}
	inner := a[0].Len / op.Rows
	if err := checkRows(inner, a[1]); err != nil {
		return Type{}, err
	}
	if op.Rows*a[1].Len > maxProducts {
		return Type{}, fmt.Errorf("exceeds the limit of %d products; use a smaller batch or model", maxProducts)
	}
	return sumOf(op.Rows*a[1].Len/inner, corners(1, a[0], a[1], (*big.Int).Mul), inner, inner), nil
}

func inferSlice(op *Op, a []Type) (Type, error) {
	if op.Shift < 0 || op.Width < 0 || op.Shift > MaxBits || op.Width > MaxBits-op.Shift {
		return Type{}, fmt.Errorf("can only take bits 0 to %d", MaxBits)
	}
	if op.Width > 0 {
		return unsigned(a[0].Len, op.Width), nil
	}
	shift := uint(op.Shift)
	return hull(a[0].Len, new(big.Int).Rsh(a[0].Lo, shift), new(big.Int).Rsh(a[0].Hi, shift)), nil
}

func inferDivide(op *Op, a []Type) (Type, error) {
	if a[1].Lo.Sign() <= 0 {
		return Type{}, errors.New("the divisor is not proven to be positive; check its range first")
	}
	if op.Shift < 0 || op.Shift > MaxBits {
		return Type{}, fmt.Errorf("the shift must be 0 to %d", MaxBits)
	}
	t := corners(a[0].Len, a[0], a[1], func(z, x, y *big.Int) *big.Int {
		return z.Div(x, z.Lsh(y, uint(op.Shift)))
	})
	// A prover may try any quotient that passes its range check, which is up to four times
	// wider than t. None of them may wrap when multiplied back.
	if bits := t.Magnitude() + 2 + a[1].Hi.BitLen() + op.Shift; bits > MaxBits {
		return Type{}, fmt.Errorf("overflow: checking the quotient may need %d bits, and the field holds %d; rescale an operand first", bits, MaxBits)
	}
	return t, nil
}

func inferGap(op *Op, a []Type) (Type, error) {
	return hull(a[0].Len, new(big.Int), new(big.Int).Sub(a[0].Hi, a[0].Lo)), checkRows(op.Rows, a[0])
}

func inferLookup(op *Op, a []Type) (Type, error) {
	if len(a) > maxLookupBits || len(op.Consts) != 1<<len(a) {
		return Type{}, fmt.Errorf("needs 2^n entries for n bits, and at most %d bits", maxLookupBits)
	}
	if !union(1, a...).IsBit() {
		return Type{}, errors.New("an index bit is not proven to be 0 or 1")
	}
	return constantType(a[0].Len, op.Consts), nil
}

func inferRange(op *Op, a []Type) (Type, error) {
	if op.Type.Lo == nil || op.Type.Hi == nil {
		return Type{}, errors.New("needs an interval")
	}
	return Type{Len: a[0].Len, Lo: op.Type.Lo, Hi: op.Type.Hi}, nil
}

func inferPoseidon(op *Op, a []Type) (Type, error) {
	if a[0].Len > poseidon.MaxInputs || len(op.Consts) != 1 {
		return Type{}, fmt.Errorf("needs one domain and at most %d elements", poseidon.MaxInputs)
	}
	return Type{Len: 1}, nil
}
