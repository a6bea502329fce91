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

// rangeCost counts the constraints of the demand with a table of that size, or with bits for 0.
func rangeCost(demand map[cut]int, tableBits int) (bits, lookups int) {
	for c, n := range demand {
		for _, width := range limbs(c, tableBits) {
			switch width {
			case 1:
				bits += n
			case tableBits:
				lookups += n
			default:
				lookups += 2 * n
			}
		}
	}
	return bits, lookups + 1<<tableBits
}

func (l *lowerer) cheapestTable() int {
	demand, best, least := l.rangeDemand(), 0, math.MaxInt
	for tableBits := 2; tableBits <= maxTableBits; tableBits++ {
		if bits, lookups := rangeCost(demand, tableBits); bits+lookups < least {
			best, least = tableBits, bits+lookups
		}
	}
	return best
}

// estimateGates is a rough count, made before any memory is spent.
func (l *lowerer) estimateGates() int {
	bits, lookups := rangeCost(l.rangeDemand(), l.TableBits)
	gates := bits + 3*lookups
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
