package gates

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/ir"
)

// maxGates keeps lowering within a few gigabytes.
const maxGates = 1 << 25

// Options describes the proof system.
type Options struct {
	// Challenge allows gates that depend on a commitment to the witness: range checks become
	// lookups, and large matrix products are checked at a random point.
	Challenge bool
	// CostlySums is set for PLONK, where an addition costs as much as a multiplication.
	CostlySums bool
	// TableBits asks for one lookup table of that size, in place of the cheapest set.
	TableBits int
	// Native is for a proof system with its own arguments for lookups and matrix products, and with
	// committed and carried values. Each width up to TableBits has a table, and with 0 there is none.
	Native bool
}

type lowerer struct {
	emitter
	options   Options
	plan      *Plan
	bypass    *bypass
	tables    tables
	ops       []ir.Op
	wires     [][]Wire
	pieces    map[ir.Value][][]Wire
	monomials map[string][][]Wire
}

// newLowerer makes the choices that span operations, and refuses a circuit beyond the limit.
func newLowerer(c *ir.Circuit, options Options) (*lowerer, error) {
	if c == nil {
		return nil, errors.New("the circuit is nil; pass what the builder's Compile returned, and check its error")
	}
	l := &lowerer{
		emitter: emitter{Circuit: &Circuit{Source: c, Native: options.Native, Gates: []Gate{{Kind: Unit, Op: NoOp}}}},
		options: options, plan: NewPlan(c), ops: c.Ops(), wires: make([][]Wire, len(c.Ops())),
		pieces: map[ir.Value][][]Wire{}, monomials: map[string][][]Wire{},
	}
	if c.Instanced() && !options.Native {
		return nil, fmt.Errorf("circuit %q has committed or carried values, which only the sumcheck target proves; choose that one", c.Name())
	}
	l.bypass = findBypass(l.plan)
	switch {
	case options.Native:
		l.tables = everyTable(options.TableBits)
	case options.Challenge:
		l.tables = (tables{main: options.TableBits})
		if options.TableBits == 0 {
			l.tables = cheapestTables(l.rangeDemand())
		}
	}
	if gates := l.estimateGates(); gates > maxGates {
		return nil, fmt.Errorf("circuit %q needs about %d gates, and the limit is %d; use a smaller batch or model", c.Name(), gates, maxGates)
	}
	return l, nil
}

// Lower writes the gates and checks of a circuit.
func Lower(c *ir.Circuit, options Options) (*Circuit, error) {
	l, err := newLowerer(c, options)
	if err != nil {
		return nil, err
	}
	for v := range l.ops {
		l.op = ir.Value(v)
		l.wires[v] = l.lower(&l.ops[v])
	}
	for _, s := range c.Public() {
		l.Public = append(l.Public, l.wires[s.Value]...)
	}
	if options.Native {
		return l.Circuit, l.checkShapes()
	}
	l.enforceClaims()
	return l.Circuit, nil
}

func each(n int, f func(i int) Wire) []Wire {
	out := make([]Wire, n)
	for i := range out {
		out[i] = f(i)
	}
	return out
}

func (l *lowerer) lower(op *ir.Op) []Wire {
	args := make([][]Wire, len(op.Args))
	for i, a := range op.Args {
		args[i] = l.wires[a]
	}
	if l.bypass.silent[l.op] {
		return nil
	}
	switch op.Kind {
	case ir.Committed, ir.Publish, ir.Carried, ir.Carry:
		return l.outside(op, args)
	case ir.Widen:
		return args[0]
	case ir.View:
		positions := op.Layout.Positions()
		return each(len(positions), func(i int) Wire { return args[0][positions[i]] })
	case ir.Fold:
		terms := make([][]Term, op.Type.Len)
		for i, p := range op.Layout.Positions() {
			terms[p] = append(terms[p], plus(args[0][i]))
		}
		return each(len(terms), func(i int) Wire { return l.linear(terms[i]...) })
	case ir.Concat:
		var out []Wire
		for row := range op.Rows {
			for _, a := range args {
				n := len(a) / op.Rows
				out = append(out, a[row*n:(row+1)*n]...)
			}
		}
		return out
	case ir.MatMul:
		return l.matMul(op, args[0], args[1])
	case ir.Slice:
		return l.slice(op)
	case ir.Gap:
		return l.gap(op, args[0])
	case ir.Lookup:
		return l.lookup(op, args)
	case ir.Poseidon:
		return []Wire{l.poseidon(op.Consts[0], args[0])}
	case ir.Halves:
		return l.halves(args[0])
	}
	return each(op.Type.Len, func(i int) Wire { return l.element(op, args, i) })
}

func (l *lowerer) element(op *ir.Op, args [][]Wire, i int) Wire {
	switch op.Kind {
	case ir.Input:
		w := l.gate(Gate{Kind: Input, From: int32(i)})
		if !op.Type.IsField() {
			l.requireInterval(w, ir.Type{}, op.Type, "input in range")
		}
		return w
	case ir.Output:
		return l.copyOf(args[0][i])
	case ir.Const:
		return l.constant(op.Constant(i))
	case ir.Add:
		return l.add(args[0][i], args[1][i])
	case ir.Sub:
		return l.sub(args[0][i], args[1][i])
	case ir.Mul:
		return l.mul(args[0][i], args[1][i])
	case ir.Select:
		return l.add(l.mul(l.sub(args[1][i], args[2][i]), args[0][i]), args[2][i])
	case ir.Divide:
		return l.divide(op, args[0][i], args[1][i])
	case ir.IsZero:
		return l.isZero(args[0][i])
	case ir.Invert:
		inverse := l.gate(Gate{Kind: Reciprocal, A: args[0][i]})
		l.requireProduct(inverse, args[0][i], One, "inverse")
		return inverse
	case ir.Range:
		l.requireInterval(args[0][i], l.ops[op.Args[0]].Type, op.Type, "in range")
	case ir.AssertZero:
		l.requireZero(args[0][i], "assertion")
	}
	return args[0][i]
}

// copyOf gives a value a wire of its own, which can stand outside the circuit.
func (l *lowerer) copyOf(value Wire) Wire {
	w := l.gate(Gate{Kind: Copy, A: value})
	l.requireZero(l.sub(value, w), "output equals its value")
	return w
}
