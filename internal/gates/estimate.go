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
		if constraints += n; width > 1 && width < main {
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

// estimateGates is a rough count, made before any memory is spent.
func (l *lowerer) estimateGates() int {
	_, gates := rangeCost(l.rangeDemand(), l.tables.main)
	gates *= 2
	for v := range l.ops {
		switch op := &l.ops[v]; {
		case op.Kind == ir.MatMul && !l.atRandomPoint(op):
			gates += 2 * op.Type.Len * l.plan.Shape(op).Inner
		case op.Kind == ir.Lookup:
			gates += op.Type.Len * len(op.Consts)
		case op.Kind == ir.Poseidon:
			gates += 2000
		case op.Kind != ir.View:
			gates += op.Type.Len
		}
	}
	return gates
}
