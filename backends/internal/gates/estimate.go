package gates

import (
	"math"

	"github.com/zkuc/zkuc/ir"
)

// rangeDemand counts the pieces that lowering will check. It steers the table's size and the
// size limit, never what is checked.
func (l *lowerer) rangeDemand() map[cut]int {
	demand := map[cut]int{}
	for v, op := range l.ops {
		n := op.Type.Len
		switch op.Kind {
		case ir.Input, ir.Range:
			var known ir.Type
			if op.Kind == ir.Range {
				known = l.ops[op.Args[0]].Type
			}
			if !op.Type.IsField() {
				lower, upper, c := intervalCuts(known, op.Type)
				if lower && upper {
					n *= 2
				}
				demand[c] += n
			}
		case ir.Divide:
			demand[cut{width: op.Shift}] += n
			demand[cut{RemainderWidth(l.ops[op.Args[1]].Type), true}] += 2 * n
		case ir.Halves:
			demand[cut{width: ir.HalfBits}] += 2 * n
		}
		if (op.Kind == ir.Divide || op.Kind == ir.Gap) && !l.plan.BoundedBySplit(ir.Value(v)) {
			demand[cut{op.Type.Width(), op.Kind == ir.Gap}] += op.Type.Len
		}
		if s := l.plan.Splits[ir.Value(v)]; s != nil {
			for _, c := range s.cuts() {
				demand[c] += op.Type.Len
			}
		}
	}
	return demand
}

// tables is the size in bits of the main lookup table, or 0 for none, and of the smaller ones
// that serve common remainders.
type tables struct {
	main  int
	extra [maxTableBits]bool
}

func everyTable(main int) tables {
	t := tables{main: main}
	for width := 2; width < main; width++ {
		t.extra[width] = true
	}
	return t
}

// rangeCost gives each remainder its own table where that saves constraints, and counts them.
func rangeCost(demand map[cut]int, main int) (t tables, constraints int) {
	var uses [maxTableBits + 1]int
	for c, n := range demand {
		for _, width := range limbs(c, main) {
			uses[width] += n
		}
	}
	t.main, constraints = main, 1<<main
	for width, n := range uses {
		constraints += n
		if width > 1 && width < main {
			t.extra[width] = n > 1<<width
			constraints += min(n, 1<<width)
		}
	}
	return t, constraints
}

func cheapestTables(demand map[cut]int) (best tables) {
	least := math.MaxInt
	for main := 2; main <= maxTableBits; main++ {
		if t, constraints := rangeCost(demand, main); constraints < least {
			best, least = t, constraints
		}
	}
	return best
}

// Size is a rough count of what lowering will write, by the kinds of work that differ in cost.
type Size struct {
	// Pieces counts the bits or table lookups of the range checks.
	Pieces int
	// Products counts the terms of the matrix products that are written out.
	Products int
	// Entries counts the operands and results of the matrix products checked at a random point.
	Entries int
	Hashes  int
	// Elements counts the results of all other operations, and a Lookup's once for each row of its table.
	Elements int
	// DivisorTerms counts the terms of each quotient's divisor, which R1CS copies into several rows.
	DivisorTerms int
}

// Estimate writes no gate, so it takes next to no time or memory. It refuses what Lower would.
func Estimate(c *ir.Circuit, options Options) (Size, error) {
	l, err := newLowerer(c, options)
	if err != nil {
		return Size{}, err
	}
	s := l.size()
	s.DivisorTerms = l.divisorTerms()
	return s, nil
}

// divisorTerms follows sums to their wires. An update divides each weight by a sum over the batch,
// and for a large model that outgrows all the rest.
func (l *lowerer) divisorTerms() (total int) {
	const longest = 1 << 22 // no batch is larger, and sums of sums cannot overflow
	terms := make([]int, len(l.ops))
	for v, op := range l.ops {
		n := 1
		switch op.Kind {
		case ir.View, ir.Widen, ir.Range:
			n = terms[op.Args[0]]
		case ir.Fold:
			n = terms[op.Args[0]] * max(l.ops[op.Args[0]].Type.Len/op.Type.Len, 1)
		case ir.Add, ir.Sub:
			n = terms[op.Args[0]] + terms[op.Args[1]]
		case ir.Mul:
			if l.plan.Constant[op.Args[0]] || l.plan.Constant[op.Args[1]] {
				n = max(terms[op.Args[0]], terms[op.Args[1]])
			}
		case ir.Divide:
			total += op.Type.Len * terms[op.Args[1]]
		}
		terms[v] = min(n, longest)
	}
	return total
}

func (l *lowerer) size() (s Size) {
	_, s.Pieces = rangeCost(l.rangeDemand(), l.tables.main)
	for v := range l.ops {
		switch op := &l.ops[v]; {
		case l.bypass.silent[ir.Value(v)]:
		case op.Kind == ir.MatMul && l.atRandomPoint(op):
			s.Entries += l.ops[op.Args[0]].Type.Len + l.ops[op.Args[1]].Type.Len + op.Type.Len
			s.Elements += op.Type.Len
		case op.Kind == ir.MatMul:
			s.Products += op.Type.Len * l.plan.Shape(op).Inner
		case op.Kind == ir.Lookup:
			s.Elements += op.Type.Len * len(op.Consts)
		case op.Kind == ir.Poseidon:
			s.Hashes++
		case op.Kind != ir.View:
			s.Elements += op.Type.Len
		}
	}
	return s
}

func (l *lowerer) estimateGates() int {
	s := l.size()
	return 2*s.Pieces + 2*s.Products + 2000*s.Hashes + s.Elements
}
