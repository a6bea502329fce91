package ir

import (
	"math/bits"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir/internal/matrix"
)

// Machine evaluates a circuit again and again, and gives what [Circuit.Run] gives. It is not safe
// for concurrent use.
//
// Values are machine integers wherever they fit. Before each operation the machine bounds the result, by
// its proven interval and by the sizes of the operands. If it could overflow, that operation alone
// works on field elements.
type Machine struct {
	circuit *Circuit
	steps   []step
	inputs  []*step
	carries []*step
	// succeeded says that the last run did, so the caller may hold its carried values.
	succeeded bool

	multiplier matrix.Multiplier
	longs      []matrix.Long
	column     []Element
	divider    field.Divider
}

// step is an operation, with what the machine works out once for it.
type step struct {
	op   *Op
	args []*register
	out  *register
	// proven is the magnitude of the result's interval.
	proven int
	// constant steps depend on no input, and are done after their first success.
	constant, done bool

	interval interval // of an input or a Range
	walk     walk     // of a View or a Fold
	growth   int      // the bits that a Fold's sums add
	table    register // of a Const or a Lookup
	spare    register // of a Carry: the last run's value
}

// NewMachine spends no memory on values until the first run.
func (c *Circuit) NewMachine() *Machine { return &Machine{circuit: c} }

// Run does not change its inputs. One of them may be the value of a Carry from the last run.
func (m *Machine) Run(inputs map[string]Vector) error {
	if m.steps == nil {
		m.prepare()
	}
	if m.succeeded {
		for _, s := range m.carries {
			*s.out, s.spare = s.spare, *s.out
		}
	}
	err := m.run(inputs)
	m.succeeded = err == nil
	return err
}

// Value is valid until the next run, and must not be modified. A Carry's is the next instance's input.
// It is Small whenever every element fits.
func (m *Machine) Value(v Value) Vector {
	r := m.steps[v].out
	if r.isSmall() {
		return Vector{Small: r.small}
	}
	return Vector{Wide: r.wide}
}

func (m *Machine) run(inputs map[string]Vector) error {
	// Inputs are copied first, as they may be values that this run replaces. Their faults are
	// reported later, in the interpreter's order.
	var misfit *step
	for _, s := range m.inputs {
		given := inputs[s.op.Name]
		if given.Len() != s.op.Type.Len {
			misfit = s
			break
		}
		s.out.load(given)
	}
	for i := range m.steps {
		s := &m.steps[i]
		if s.done {
			continue
		}
		if s == misfit {
			return lengthError(s.op, inputs[s.op.Name].Len())
		}
		if !s.holds() {
			return require(s.op, [][]Element{s.checked().elements()})
		}
		m.evaluate(s)
		s.done = s.constant
	}
	if len(inputs) != len(m.inputs) {
		return m.circuit.countError(len(inputs), len(m.inputs))
	}
	return nil
}

func (m *Machine) evaluate(s *step) {
	switch kind := s.op.Kind; {
	case kind.IsInput() || kind.keepsOperand():
	case kind == MatMul:
		m.multiply(s)
	default:
		if bound := s.bound(); bound <= smallBits {
			s.evaluateSmall(s.out.writeSmall(bound))
		} else {
			m.evaluateWide(s)
		}
	}
}

// keepsOperand reports whether an operation's value is that of its operand.
func (k Kind) keepsOperand() bool {
	return k == Output || k == Publish || k == Range || k == AssertZero || k == Widen
}

func (m *Machine) prepare() {
	m.steps = make([]step, len(m.circuit.ops))
	for v := range m.steps {
		op, s := &m.circuit.ops[v], &m.steps[v]
		*s = step{op: op, proven: unbounded, constant: !op.Kind.IsInput()}
		for _, a := range op.Args {
			s.args = append(s.args, m.steps[a].out)
			s.constant = s.constant && m.steps[a].constant
		}
		if op.Kind.keepsOperand() {
			s.out = s.args[0]
		} else {
			s.out = &register{length: op.Type.Len}
		}
		// A Carry's interval is only assumed, so its sum can leave it.
		if !op.Type.IsField() && op.Kind != Carry {
			s.proven = op.Type.Magnitude()
		}
		m.prepareKind(s)
	}
}

func (m *Machine) prepareKind(s *step) {
	switch op := s.op; op.Kind {
	case Input, Committed, Carried:
		m.inputs = append(m.inputs, s)
		s.interval = newInterval(op.Type)
	case Range, AssertZero:
		s.interval = newInterval(op.Type)
	case Carry:
		m.carries = append(m.carries, s)
		s.spare.length = op.Type.Len
	case View:
		s.walk = newWalk(op.Layout)
	case Fold:
		s.walk = newWalk(op.Layout)
		counts := make([]int64, op.Type.Len)
		s.walk.scatter(counts, slices.Repeat([]int64{1}, op.Layout.Len()))
		s.growth = bits.Len64(uint64(slices.Max(counts) - 1))
	case Const, Lookup:
		s.table.length = len(op.Consts)
		s.table.load(Vector{Wide: op.Consts})
	}
}
