package gates

import (
	"math/big"
	"slices"

	"github.com/zkuc/zkuc/ir"
)

// maxTableBits bounds the lookup table, and so how far a range may be widened to fit it.
const maxTableBits = 16

// Split is the one decomposition that serves every Slice of a value: x - Base is cut at Cuts,
// and has TopWidth bits above the last cut. Base is a multiple of 2^(last cut).
type Split struct {
	Cuts     []int // ascending, from 0
	TopWidth int
	Base     *big.Int
}

// Top is the last cut.
func (s *Split) Top() int { return s.Cuts[len(s.Cuts)-1] }

// Plan holds the choices that span operations. Circom output follows it too.
type Plan struct {
	ops    []ir.Op
	Splits map[ir.Value]*Split
	// Constant marks the values that depend on no input.
	Constant []bool
	// subtracted leads from a quotient to a difference that is split.
	subtracted map[ir.Value]ir.Value
}

// NewPlan reads a circuit.
func NewPlan(c *ir.Circuit) *Plan {
	p := &Plan{ops: c.Ops(), Splits: map[ir.Value]*Split{}, subtracted: map[ir.Value]ir.Value{}, Constant: make([]bool, len(c.Ops()))}
	for v, op := range p.ops {
		p.Constant[v] = !op.Kind.IsInput() && !slices.ContainsFunc(op.Args, func(a ir.Value) bool { return !p.Constant[a] })
		if op.Kind != ir.Slice {
			continue
		}
		if x := &p.ops[op.Args[0]]; x.Kind == ir.Sub && p.ops[x.Args[1]].Kind == ir.Divide && x.Args[0] < x.Args[1] {
			p.subtracted[x.Args[1]] = op.Args[0]
		}
		s := p.Splits[op.Args[0]]
		if s == nil {
			s = &Split{Cuts: []int{0}}
			p.Splits[op.Args[0]] = s
		}
		s.Cuts = append(s.Cuts, op.Shift, op.Shift+op.Width)
	}
	for v, s := range p.Splits {
		slices.Sort(s.Cuts)
		s.Cuts = slices.Compact(s.Cuts)
		t, top := p.ops[v].Type, uint(s.Top())
		lowest, highest := new(big.Int).Rsh(t.Lo, top), new(big.Int).Rsh(t.Hi, top)
		s.TopWidth = highest.Sub(highest, lowest).BitLen()
		s.Base = lowest.Lsh(lowest, top)
	}
	return p
}

// BoundedBySplit reports whether the advice behind a Divide or Gap needs no range check of its
// own, because the split of its result confines it tightly enough. For a quotient, so does the
// split of an earlier integer less the quotient, as in an update that is then saturated.
func (p *Plan) BoundedBySplit(v ir.Value) bool {
	split, op := v, &p.ops[v]
	if difference, ok := p.subtracted[v]; ok && p.Splits[v] == nil {
		split = difference
	}
	s := p.Splits[split]
	if s == nil {
		return false
	}
	bits := max(s.Top()+s.TopWidth+maxTableBits, p.ops[split].Type.Magnitude()+1, op.Type.Magnitude()+1) + 2
	if op.Kind == ir.Divide {
		bits += p.ops[op.Args[1]].Type.Hi.BitLen() + op.Shift
	}
	return bits <= ir.MaxBits
}

// Sides says which ends of an interval need a check, given what is known of the value. A check
// of the lower end covers both when the interval's size is a power of two.
func Sides(known, want ir.Type) (lower, upper bool) {
	lower = known.IsField() || known.Lo.Cmp(want.Lo) < 0
	upper = known.IsField() || known.Hi.Cmp(want.Hi) > 0
	size := new(big.Int).Sub(want.Hi, want.Lo)
	if lower && size.Add(size, big.NewInt(1)).BitLen() > want.Width() {
		upper = false
	}
	return lower, upper
}

// Shape is the size of a matrix product: Rows x Inner times Inner x Columns.
type Shape struct{ Rows, Inner, Columns int }

// Shape returns that of a MatMul.
func (p *Plan) Shape(op *ir.Op) Shape {
	return Shape{Rows: op.Rows, Inner: p.ops[op.Args[0]].Type.Len / op.Rows, Columns: op.Type.Len / op.Rows}
}

// Paired reports whether Winograd's inner product saves multiplications in a MatMul.
func (p *Plan) Paired(op *ir.Op) bool {
	s := p.Shape(op)
	return !p.Constant[op.Args[0]] && !p.Constant[op.Args[1]] && s.Inner > 1 && s.Rows+s.Columns < s.Rows*s.Columns
}

// Multilinear returns the coefficients of the polynomial in the index bits that equals a table:
// entry m multiplies the product of the bits set in m.
func Multilinear(table []ir.Element) []ir.Element {
	coeffs := slices.Clone(table)
	for bit := 1; bit < len(coeffs); bit *= 2 {
		for m := range coeffs {
			if m&bit != 0 {
				coeffs[m].Sub(&coeffs[m], &coeffs[m^bit])
			}
		}
	}
	return coeffs
}
