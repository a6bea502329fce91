package ir

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// A circuit can be proved for many instances at once. Two kinds of input tie the instances to the
// outside and to each other:
//
//   - A Committed input is a matrix whose rows lie under commitments that the verifier holds.
//     Publish is the output of that kind.
//   - A Carried input is the last instance's value plus the increment that its Carry names. Instances
//     come in runs. A run starts from a committed value, and its last sum is published.
//
// No constraint holds these inputs to their intervals. The intervals are assumed, and each names
// what establishes it. The interpreter runs one instance, and refuses inputs that break an assumption.

// IsInput reports whether an operation's value is given to [Circuit.Run].
func (k Kind) IsInput() bool { return k == Input || k == Committed || k == Carried }

func (k Kind) isInstanced() bool { return k == Committed || k == Publish || k == Carried || k == Carry }

func (k Kind) isNamed() bool { return k.IsInput() || k == Output || k == Publish }

func (k Kind) hasResult() bool { return k != AssertZero && k != Output && k != Publish && k != Carry }

// Instanced reports whether the circuit has committed or carried values, which only a back end that
// proves many instances at once can take.
func (c *Circuit) Instanced() bool {
	return slices.ContainsFunc(c.ops, func(op Op) bool { return op.Kind.isInstanced() })
}

// Assumption is an interval that the circuit relies on, and does not enforce.
type Assumption struct {
	Name string
	// Type is the input's, or for a carried one that of the value at a run's start.
	Type Type
	// Basis says what establishes it.
	Basis string
	// Steps is the longest run, for a carried input that has an increment.
	Steps int
}

// Assumptions lists one for each committed or carried input, in their order.
func (c *Circuit) Assumptions() (all []Assumption) {
	places := map[Value]int{}
	for v := range c.ops {
		switch op := &c.ops[v]; op.Kind {
		case Committed, Carried:
			places[Value(v)] = len(all)
			all = append(all, Assumption{Name: op.Name, Type: op.Type, Basis: op.Basis})
		case Carry:
			carried := &all[places[op.Args[0]]]
			carried.Type = startType(carried.Type, c.ops[op.Args[1]].Type, op.Steps)
			carried.Steps = op.Steps
		}
	}
	return all
}

// startType holds the values from which that many increments cannot leave the carried interval.
func startType(carried, increment Type, steps int) Type {
	if carried.IsField() {
		return carried
	}
	drift := sumOf(carried.Len, increment, 0, steps)
	return Type{Len: carried.Len, Lo: new(big.Int).Sub(carried.Lo, drift.Lo), Hi: new(big.Int).Sub(carried.Hi, drift.Hi)}
}

func inferAssumed(op *Op, _ []Type) (Type, error) {
	if op.Basis == "" || op.Public {
		return Type{}, errors.New("must be secret, and must say what establishes its interval")
	}
	if err := checkRows(op.Rows, op.Type); err != nil {
		return Type{}, err
	}
	return inferInput(op, nil)
}

func inferPublish(op *Op, a []Type) (Type, error) { return a[0], checkRows(op.Rows, a[0]) }

func inferCarry(op *Op, a []Type) (Type, error) {
	carried, increment := a[0], a[1]
	switch {
	case op.Steps < 1 || op.Steps > maxLen:
		return Type{}, fmt.Errorf("a run must have 1 to %d steps", maxLen)
	case carried.IsField():
		return carried, nil
	case increment.IsField():
		return Type{}, errors.New("an integer cannot be carried with an increment of field elements")
	}
	if start := startType(carried, increment, op.Steps); start.Lo.Cmp(start.Hi) > 0 {
		return Type{}, fmt.Errorf(
			"%d increments can leave the carried interval from any start; widen it, or clamp the increment", op.Steps)
	}
	return carried, nil
}

// checkCarry gives each carried input one increment at most.
func (b *Builder) checkCarry(op *Op) error {
	if op.Kind != Carry || len(op.Args) == 0 {
		return nil
	}
	if b.circuit.ops[op.Args[0]].Kind != Carried || b.carries[op.Args[0]] {
		return errors.New("needs a carried input that has no increment yet")
	}
	return nil
}
