package ir

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// Builder appends operations and proves their types. It is the only way to make a Circuit.
type Builder struct {
	circuit  Circuit
	names    map[string]bool
	carries  map[Value]bool
	elements int
}

// NewBuilder starts an empty circuit.
func NewBuilder(name string) *Builder {
	return &Builder{circuit: Circuit{name: name}, names: map[string]bool{}, carries: map[Value]bool{}}
}

var signalName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,63}$`)

// Emit appends op, which it then owns. An error names op's source and adds nothing.
func (b *Builder) Emit(op Op) (Value, error) {
	t, err := b.check(&op)
	if err != nil {
		return 0, fmt.Errorf("%s: %s: %w", op.Source, op.Kind, err)
	}
	if op.Kind.isNamed() {
		b.names[op.Name] = true
	}
	if op.Kind == Carry {
		b.carries[op.Args[0]] = true
	}
	op.Type = t
	b.elements += t.Len
	b.circuit.ops = append(b.circuit.ops, op)
	return Value(len(b.circuit.ops) - 1), nil
}

func (b *Builder) check(op *Op) (Type, error) {
	args := make([]Type, len(op.Args))
	for i, v := range op.Args {
		if v < 0 || int(v) >= len(b.circuit.ops) {
			return Type{}, fmt.Errorf("operand %%%d is not defined yet", v)
		}
		if !b.circuit.ops[v].Kind.hasResult() {
			return Type{}, fmt.Errorf("operand %%%d has no result", v)
		}
		args[i] = b.Type(v)
	}
	if op.Kind.isNamed() {
		if !signalName.MatchString(op.Name) {
			return Type{}, fmt.Errorf("the name %q must be a letter and up to 63 letters, digits or underscores", op.Name)
		}
		if b.names[op.Name] {
			return Type{}, fmt.Errorf("the name %q is taken; choose another", op.Name)
		}
	}
	if err := b.checkCarry(op); err != nil {
		return Type{}, err
	}
	t, err := infer(op, args)
	switch {
	case err != nil:
		return Type{}, err
	case t.Len < 1 || t.Len > maxLen:
		return Type{}, fmt.Errorf("a value must have 1 to %d elements, not %d", maxLen, t.Len)
	case b.elements+t.Len > maxElements:
		return Type{}, fmt.Errorf("the circuit exceeds the limit of %d values; use a smaller batch or model", maxElements)
	case t.IsField():
		return t, nil
	case t.Lo.Cmp(t.Hi) > 0:
		return Type{}, errors.New("the interval is empty, so no witness could satisfy it")
	case t.Lo.BitLen() > MaxBits || t.Hi.BitLen() > MaxBits:
		return Type{}, fmt.Errorf("overflow: the result may need %d bits, and the field holds %d; rescale or clamp an operand first",
			max(t.Lo.BitLen(), t.Hi.BitLen()), MaxBits)
	}
	return t, nil
}

// Type returns the proven type of a value that Emit returned.
func (b *Builder) Type(v Value) Type { return b.circuit.ops[v].Type }

// Circuit returns what has been emitted so far.
func (b *Builder) Circuit() *Circuit {
	return &Circuit{name: b.circuit.name, ops: slices.Clip(b.circuit.ops)}
}
