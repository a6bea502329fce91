package gates

import (
	"math/big"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// cut is one piece of a decomposition.
type cut struct {
	width int
	// roomy allows a wider piece where that is cheaper: something else bounds it from above.
	roomy bool
}

// limbs lists the widths in which a piece is checked: 1 is a bit, and the rest are lookups. Two bits
// are quicker to prove than one lookup, so a remainder of one or two is left as bits.
func limbs(c cut, tableBits int) []int {
	var out []int
	rest := c.width
	for tableBits > 1 && (rest >= tableBits || c.roomy && rest > 1) {
		out, rest = append(out, tableBits), rest-tableBits
	}
	if tableBits > 1 && rest > 2 {
		return append(out, rest)
	}
	for range max(rest, 0) {
		out = append(out, 1)
	}
	return out
}

// decompose requires x = sum of piece_i * 2^(widths before i), each piece within its width. The
// widths total at most 253 bits, so the sum cannot wrap and the pieces are unique.
func (l *lowerer) decompose(x Wire, label string, cuts ...cut) []Wire {
	total := 0
	for _, c := range cuts {
		total += c.width
	}
	pieces, sum, from := make([]Wire, len(cuts)), []Term{minus(x)}, 0
	for i, c := range cuts {
		c.roomy = c.roomy && total+maxTableBits <= ir.MaxBits
		widths := limbs(c, l.tables.main)
		if len(cuts) == 1 && len(widths) == 1 {
			l.requireLimb(x, widths[0], label)
			return []Wire{x}
		}
		var terms []Term
		offset := 0
		for _, width := range widths {
			limb := l.gate(Gate{Kind: Digits, A: x, From: int32(from + offset), Width: int32(width)})
			l.requireLimb(limb, width, label)
			terms = append(terms, Term{limb, powersOfTwo[offset]})
			offset += width
		}
		pieces[i] = l.linear(terms...)
		sum = append(sum, Term{pieces[i], powersOfTwo[from]})
		from += c.width
	}
	l.requireZero(l.linear(sum...), label)
	return pieces
}

var powersOfTwo = func() (powers [256]field.Element) {
	for i := range powers {
		powers[i] = field.Big(field.Pow2(i))
	}
	return powers
}()

// requireLimb looks a limb that has no table of its own up twice in the main one. The first lookup
// makes it an integer, and the second, shifted to the top of the table, makes it short.
func (l *lowerer) requireLimb(w Wire, width int, label string) {
	switch main := l.tables.main; {
	case width == 1:
		l.requireBoolean(w, label)
	case width == main || l.tables.extra[width]:
		l.Lookups = append(l.Lookups, Lookup{w, width, l.op, label})
	default:
		l.Lookups = append(l.Lookups, Lookup{w, main, l.op, label}, Lookup{l.linear(Term{w, powersOfTwo[main-width]}), main, l.op, label})
	}
}

// intervalCuts says how each end is checked. Two checks bound each other, and one check is
// enough where the other end is known, so only a lone check of both ends must be exact.
func intervalCuts(known, want ir.Type) (lower, upper bool, c cut) {
	lower, upper = Sides(known, want)
	exact := lower && !upper && (known.IsField() || known.Hi.Cmp(want.Hi) > 0)
	return lower, upper, cut{want.Width(), !exact}
}

func (l *lowerer) requireInterval(x Wire, known, want ir.Type, label string) {
	lower, upper, c := intervalCuts(known, want)
	if lower {
		l.decompose(l.sub(x, l.constant(field.Big(want.Lo))), label, c)
	}
	if upper {
		l.decompose(l.sub(l.constant(field.Big(want.Hi)), x), label, c)
	}
}

func (s *Split) cuts() []cut {
	cuts := make([]cut, len(s.Cuts))
	for i := range len(cuts) - 1 {
		cuts[i].width = s.Cuts[i+1] - s.Cuts[i]
	}
	cuts[len(cuts)-1] = cut{s.TopWidth, true}
	return cuts
}

func (l *lowerer) slice(op *ir.Op) []Wire {
	operand := op.Args[0]
	s := l.plan.Splits[operand]
	if l.pieces[operand] == nil {
		base, cuts := l.constant(field.Big(s.Base)), s.cuts()
		for _, x := range l.wires[operand] {
			l.pieces[operand] = append(l.pieces[operand], l.decompose(l.sub(x, base), "split", cuts...))
		}
	}
	signedBase := times(One, new(big.Int).Rsh(s.Base, uint(op.Shift)))
	return each(op.Type.Len, func(i int) Wire {
		var terms []Term
		for k, from := range s.Cuts {
			if from >= op.Shift && (op.Width == 0 || from < op.Shift+op.Width) {
				terms = append(terms, Term{l.pieces[operand][i][k], powersOfTwo[from-op.Shift]})
			}
		}
		if op.Width == 0 {
			terms = append(terms, signedBase)
		}
		return l.linear(terms...)
	})
}
