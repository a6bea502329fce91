package determine

import (
	"slices"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// checkBinding objects to a hash of a rounded secret, if the dropped bits reach an output or a
// requirement. A prover could then open one commitment in several ways, and prove different things
// of it.
//
// The dropped bits are harmless if they are required to be zero, or if hashed and public values fix
// them. This guards against one mistake, and is no proof that a commitment binds all that it should.
func checkBinding(c *ir.Circuit) error {
	b := &binding{ops: c.Ops()}
	b.findConstants()
	b.findRoundings()
	b.findHashed()
	if !slices.ContainsFunc(b.roundings, func(r rounding) bool { return b.hashed.touches(r.result) }) {
		return nil
	}
	b.findFree()
	b.findCopies()
	b.findLoose()
	return b.findUse()
}

type binding struct {
	ops       []ir.Op
	constant  []bool
	roundings []rounding // those that may drop something
	// exact leads from a rounding that is required to drop nothing to its operand.
	exact map[ir.Value]ir.Value
	// hashed marks the cells that a hash takes in whole, and free those that no such cell fixes.
	hashed, free marks[bool]
	copies       marks[copyOf]
	// committed holds the rounded numbers that are hashed.
	committed map[copyOf]bool
	// loose marks the free cells that are hashed only once rounded, with that rounding.
	loose marks[*rounding]
}

// rounding is result = floor((operand + 2^(dropped-1)) / 2^dropped), as the frontend writes it.
type rounding struct {
	operand, result ir.Value
	dropped         int
}

// copyOf says that a cell holds the original times 2^shift, rounded if the shift is negative.
type copyOf struct {
	original cell
	shift    int
	isCopy   bool
}

func (b *binding) findConstants() {
	b.constant = make([]bool, len(b.ops))
	for v, op := range b.ops {
		b.constant[v] = !op.Kind.IsInput() && !slices.ContainsFunc(op.Args, func(a ir.Value) bool { return !b.constant[a] })
	}
}

// withPowerOfTwo reads v as x + 2^exponent or x * 2^exponent, by the kind.
func (b *binding) withPowerOfTwo(kind ir.Kind, v ir.Value) (x ir.Value, exponent int, ok bool) {
	op := &b.ops[v]
	if op.Kind != kind {
		return 0, 0, false
	}
	t := b.ops[op.Args[1]].Type
	if t.IsField() || t.Width() > 0 || t.Lo.Sign() <= 0 {
		return 0, 0, false
	}
	exponent = t.Lo.BitLen() - 1
	return op.Args[0], exponent, int(t.Lo.TrailingZeroBits()) == exponent
}

func (b *binding) asRounding(v ir.Value) (rounding, bool) {
	op := &b.ops[v]
	if op.Kind != ir.Slice || op.Width != 0 {
		return rounding{}, false
	}
	x, half, ok := b.withPowerOfTwo(ir.Add, op.Args[0])
	return rounding{operand: x, result: v, dropped: op.Shift}, ok && half == op.Shift-1
}

// undoesRounding reports whether v is x, rounded and brought back to x's scale.
func (b *binding) undoesRounding(v, x ir.Value) (rounding, bool) {
	rounded, raised, ok := b.withPowerOfTwo(ir.Mul, v)
	if !ok {
		return rounding{}, false
	}
	for b.ops[rounded].Kind == ir.Range {
		rounded = b.ops[rounded].Args[0]
	}
	r, ok := b.asRounding(rounded)
	return r, ok && r.operand == x && r.dropped == raised
}

func (b *binding) findRoundings() {
	b.exact = map[ir.Value]ir.Value{}
	for _, op := range b.ops {
		if op.Kind != ir.AssertZero || b.ops[op.Args[0]].Kind != ir.Sub {
			continue
		}
		sides := b.ops[op.Args[0]].Args
		for i := range sides {
			if r, ok := b.undoesRounding(sides[i], sides[1-i]); ok {
				b.exact[r.result] = r.operand
			}
		}
	}
	for v := range b.ops {
		_, exact := b.exact[ir.Value(v)]
		if r, ok := b.asRounding(ir.Value(v)); ok && !exact {
			b.roundings = append(b.roundings, r)
		}
	}
}

// keepsOperands reports whether an operation only moves, shifts, scales or packs what it reads.
func (b *binding) keepsOperands(v ir.Value) bool {
	op := &b.ops[v]
	byConstant := slices.ContainsFunc(op.Args, func(a ir.Value) bool { return b.constant[a] })
	switch op.Kind {
	case ir.View, ir.Concat, ir.Widen, ir.Range:
		return true
	case ir.Sub, ir.Mul:
		return byConstant
	case ir.Add:
		return byConstant || op.Type.IsField()
	case ir.MatMul:
		return byConstant && op.Type.IsField()
	}
	return false
}

func (b *binding) findHashed() {
	b.hashed = newMarks[bool](b.ops)
	for i, op := range slices.Backward(b.ops) {
		v := ir.Value(i)
		operand, exact := b.exact[v]
		switch {
		case op.Kind == ir.Poseidon:
			for index := range b.ops[op.Args[0]].Type.Len {
				b.hashed.set(cell{op.Args[0], index}, true)
			}
		case exact:
			for index := range op.Type.Len {
				b.hashed.set(cell{operand, index}, b.hashed.at(cell{v, index}))
			}
		case b.keepsOperands(v):
			b.hashed.backward(v)
		}
	}
}

func (b *binding) findFree() {
	b.free = newMarks[bool](b.ops)
	for i, op := range b.ops {
		v := ir.Value(i)
		if !op.Kind.IsInput() || op.Public {
			b.free.forward(v, b.hashed.at)
			continue
		}
		for index := range op.Type.Len {
			b.free.set(cell{v, index}, !b.hashed.at(cell{v, index}))
		}
	}
}

// findCopies lets one number be known again in another slice, or at another scale.
func (b *binding) findCopies() {
	b.copies = newMarks[copyOf](b.ops)
	for i, op := range b.ops {
		v := ir.Value(i)
		_, raised, scales := b.withPowerOfTwo(ir.Mul, v)
		switch {
		case scales:
			for index := range op.Type.Len {
				b.copies.set(cell{v, index}, b.scaled(cell{op.Args[0], index}, raised))
			}
		case op.Kind == ir.View || op.Kind == ir.Concat || op.Kind == ir.Range:
			eachGroup(b.ops, v, func(operands, results []cell) { b.copies.set(results[0], b.scaled(operands[0], 0)) })
		}
	}
}

// scaled describes a cell times 2^shift.
func (b *binding) scaled(c cell, shift int) copyOf {
	known := b.copies.at(c)
	if !known.isCopy {
		known = copyOf{original: c, isCopy: true}
	}
	known.shift += shift
	return known
}

// number describes one element of a rounding's result.
func (b *binding) number(r *rounding, index int) copyOf {
	return b.scaled(cell{r.operand, index}, -r.dropped)
}

func (b *binding) findLoose() {
	b.committed, b.loose = map[copyOf]bool{}, newMarks[*rounding](b.ops)
	for i := range b.roundings {
		r := &b.roundings[i]
		for index := range b.ops[r.result].Type.Len {
			// A number that was raised by as many bits as are dropped loses none.
			if number := b.number(r, index); b.hashed.at(cell{r.result, index}) && number.shift < 0 {
				b.committed[number] = true
				b.loose.set(cell{r.operand, index}, r)
			}
		}
	}
	for v := range slices.Backward(b.ops) {
		if b.keepsOperands(ir.Value(v)) {
			b.loose.backward(ir.Value(v))
		}
	}
}

// findUse follows the loose cells forward. A rounding to a committed number ends the trail.
func (b *binding) findUse() error {
	used := newMarks[*rounding](b.ops)
	for i, op := range b.ops {
		v := ir.Value(i)
		r, rounds := b.asRounding(v)
		used.forward(v, func(c cell) bool { return rounds && b.committed[b.number(&r, c.index)] })
		for index := range op.Type.Len {
			c := cell{v, index}
			if b.free.at(c) {
				used.set(c, b.loose.at(c))
			}
			// A range check on the way to the rounding only says what may be committed.
			shows := op.Kind == ir.Output || op.Kind == ir.Publish || op.Kind == ir.Carry || op.Kind == ir.AssertZero || op.Kind == ir.Invert ||
				op.Kind == ir.Range && b.loose.at(c) == nil
			if cause := used.at(c); shows && cause != nil {
				return verdict.Refusef("%s: a commitment binds a secret only once %d fractional bits are rounded off, "+
					"and the %s at %s depends on those bits; use CommitExact or a finer format, or go on with the rounded value",
					b.ops[cause.result].Source, cause.dropped, use(op.Kind), op.Source)
			}
		}
	}
	return nil
}

func use(kind ir.Kind) string {
	if kind == ir.Output {
		return "output"
	}
	return "requirement"
}
