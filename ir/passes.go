package ir

import (
	"fmt"
	"slices"
)

// A pass decides, for each operation in turn, what stands for it in the new circuit. Operands
// are already renumbered. Every pass emits through a Builder, which proves the types again.
type pass struct {
	name  string
	start func(old *Circuit, b *Builder) rewrite
}

type rewrite func(old Value, op Op) (Value, error)

var passes = []pass{
	{"fold", foldConstants},         // first, as it narrows intervals
	{"ranges", dropImpliedRanges},   // uses those intervals
	{"cse", mergeCommonExpressions}, // sees through the checks just dropped
	{"dead", dropDeadCode},          // last, as every other pass leaves orphans
}

// Optimize returns a circuit that accepts the same inputs and gives the same outputs.
func (c *Circuit) Optimize() (*Circuit, error) {
	for _, p := range passes {
		var err error
		if c, err = p.run(c); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (p pass) run(old *Circuit) (*Circuit, error) {
	b := NewBuilder(old.name)
	visit := p.start(old, b)
	renamed := make([]Value, len(old.ops))
	for v, op := range old.ops {
		op.Args = slices.Clone(op.Args)
		for i, a := range op.Args {
			op.Args[i] = renamed[a]
		}
		var err error
		if renamed[v], err = visit(Value(v), op); err != nil {
			return nil, fmt.Errorf("pass %s: %w", p.name, err)
		}
	}
	return b.Circuit(), nil
}

// hasEffect reports whether an operation matters even when nothing reads its result.
func hasEffect(k Kind) bool {
	return k.IsInput() || !k.hasResult() || k == Range || k == Invert
}

func foldConstants(_ *Circuit, b *Builder) rewrite {
	return func(_ Value, op Op) (Value, error) {
		if v, ok := b.neutralOperand(&op); ok {
			return v, nil
		}
		consts := b.constantResult(&op)
		if consts == nil {
			return b.Emit(op)
		}
		v, err := b.Emit(Op{Kind: Const, Consts: consts, Type: Type{Len: op.Type.Len}, Source: op.Source})
		if err == nil && op.Type.IsField() && !b.Type(v).IsField() {
			// Later arithmetic on it may wrap, and must stay free to.
			return b.Emit(Op{Kind: Widen, Args: []Value{v}, Source: op.Source})
		}
		return v, err
	}
}

// constantResult evaluates op if its operands are constants and the result is no longer to write.
func (b *Builder) constantResult(op *Op) []Element {
	if op.Kind == Const || op.Kind == Widen || hasEffect(op.Kind) {
		return nil
	}
	args, stored := make([][]Element, len(op.Args)), 0
	for i, v := range op.Args {
		arg := &b.circuit.ops[v]
		if arg.Kind != Const {
			return nil
		}
		args[i], stored = evaluate(arg, nil), stored+len(arg.Consts)
	}
	result := evaluate(op, args)
	if !slices.ContainsFunc(result, func(e Element) bool { return e != result[0] }) {
		return []Element{result[0]}
	}
	if len(result) > stored {
		return nil
	}
	return result
}

// neutralOperand finds x in x+0, x-0, x*1, and in a view or shift that moves nothing.
func (b *Builder) neutralOperand(op *Op) (Value, bool) {
	is := func(i int, want int64) bool {
		t := b.Type(op.Args[i])
		return !t.IsField() && t.Lo.IsInt64() && t.Lo.Int64() == want && t.Width() == 0
	}
	switch op.Kind {
	case Add, Sub, Mul:
		neutral := int64(0)
		if op.Kind == Mul {
			neutral = 1
		}
		if is(1, neutral) {
			return op.Args[0], true
		}
		return op.Args[1], op.Kind != Sub && is(0, neutral)
	case View, Fold:
		next := 1
		for _, d := range slices.Backward(op.Layout.Dims) {
			if d.Size > 1 && d.Stride != next {
				return 0, false
			}
			next *= d.Size
		}
		return op.Args[0], op.Type.Len == b.Type(op.Args[0]).Len
	case Slice:
		return op.Args[0], op.Shift == 0 && op.Width == 0
	case Concat:
		return op.Args[0], len(op.Args) == 1
	}
	return 0, false
}

func dropImpliedRanges(_ *Circuit, b *Builder) rewrite {
	return func(_ Value, op Op) (Value, error) {
		if (op.Kind == Range || op.Kind == AssertZero) && b.Type(op.Args[0]).Within(op.Type.Lo, op.Type.Hi) {
			return op.Args[0], nil
		}
		return b.Emit(op)
	}
}

func mergeCommonExpressions(_ *Circuit, b *Builder) rewrite {
	seen := map[string]Value{}
	return func(_ Value, op Op) (Value, error) {
		key := op.expression()
		if v, ok := seen[key]; ok {
			return v, nil
		}
		v, err := b.Emit(op)
		seen[key] = v
		return v, err
	}
}

func dropDeadCode(old *Circuit, b *Builder) rewrite {
	live := make([]bool, len(old.ops))
	for v, op := range slices.Backward(old.ops) {
		if live[v] = live[v] || hasEffect(op.Kind); live[v] {
			for _, a := range op.Args {
				live[a] = true
			}
		}
	}
	return func(v Value, op Op) (Value, error) {
		if !live[v] {
			return -1, nil
		}
		return b.Emit(op)
	}
}
