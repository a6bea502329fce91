package circom

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/ir"
)

func (p *printer) line(format string, args ...any) { fmt.Fprintf(&p.body, "    "+format+"\n", args...) }

func loop(index string, n int) string {
	return fmt.Sprintf("for (var %s = 0; %[1]s < %d; %[1]s++)", index, n)
}

// each writes a loop over _i.
func (p *printer) each(n int, format string, args ...any) {
	p.line("%s { %s }", loop("_i", n), fmt.Sprintf(format, args...))
}

// use notes that a template is needed, and returns its name.
func (p *printer) use(template string) string {
	p.templates[template] = true
	return template
}

func literal(v *big.Int) string {
	if v.Sign() < 0 {
		return "(" + v.String() + ")"
	}
	return v.String()
}

func literals(values []ir.Element) string {
	out := make([]string, len(values))
	for i, v := range values {
		out[i] = field.Signed(v).String()
	}
	return "[" + strings.Join(out, ", ") + "]"
}

// at is the expression for one element of a value.
func (p *printer) at(v ir.Value, index string) string {
	switch op := &p.ops[v]; {
	case op.Kind == ir.Const && len(op.Consts) == 1:
		return literal(field.Signed(op.Consts[0]))
	case op.Kind == ir.Widen || op.Kind == ir.Range:
		return p.at(op.Args[0], index)
	}
	return p.name(v) + "[" + index + "]"
}

func (p *printer) name(v ir.Value) string {
	if op := &p.ops[v]; op.Kind == ir.Input || op.Kind == ir.Output {
		return signalName(op.Name)
	}
	return fmt.Sprintf("_%s%d", p.ops[v].Kind, v)
}

func (p *printer) statement(v ir.Value) {
	op := &p.ops[v]
	if op.Kind == ir.Widen || op.Kind == ir.Const && len(op.Consts) == 1 || op.Kind == ir.Input && op.Type.IsField() {
		return
	}
	if op.Source != p.source {
		p.source = op.Source
		p.body.WriteString("\n")
		p.line("// %s (%s)", comment(op.Source.Part), comment(op.Source.String()))
	}
	n, self := op.Type.Len, p.at(v, "_i")
	arg := func(i int) string { return p.at(op.Args[i], "_i") }
	switch op.Kind {
	case ir.Input:
		p.requireInterval(self, ir.Type{}, op.Type)
	case ir.Output:
		p.each(n, "%s <== %s;", self, arg(0))
	case ir.Const:
		p.line("var %s[%d] = %s;", p.name(v), n, literals(op.Consts))
	case ir.Range:
		p.line("// requires: %s", comment(op.Name))
		p.requireInterval(arg(0), p.ops[op.Args[0]].Type, op.Type)
	case ir.AssertZero:
		p.each(n, "%s === 0;  /* %s */", arg(0), comment(op.Name))
	default:
		p.line("signal %s[%d];  // %s", p.name(v), n, interval(op.Type))
		p.define(v, op, self, arg)
	}
}

func (p *printer) define(v ir.Value, op *ir.Op, self string, arg func(int) string) {
	n := op.Type.Len
	switch op.Kind {
	case ir.Add:
		p.each(n, "%s <== %s + %s;", self, arg(0), arg(1))
	case ir.Sub:
		p.each(n, "%s <== %s - %s;", self, arg(0), arg(1))
	case ir.Mul:
		p.each(n, "%s <== %s * %s;", self, arg(0), arg(1))
	case ir.Select:
		p.each(n, "%s <== %s * (%s - %s) + %[4]s;", self, arg(0), arg(1), arg(2))
	case ir.IsZero:
		p.each(n, "%s <== %s()(%s);", self, p.use("IsZero"), arg(0))
	case ir.Invert:
		p.each(n, "%s <== %s()(%s);", self, p.use("Invert"), arg(0))
	case ir.Halves:
		p.line("signal _halved%d[%d][2];", v, n/2)
		p.each(n/2, "_halved%d[_i] <== %s()(%s);", v, p.use("Halves"), arg(0))
		p.each(n, "%s <== _halved%d[_i \\ 2][_i %% 2];", self, v)
	case ir.Divide:
		width := gates.RemainderWidth(p.ops[op.Args[1]].Type)
		p.each(n, "%s <== %s(%d, %d, %s)(%s, %s);", self, p.use("Divide"), op.Shift, width, op.Type.Lo, arg(0), arg(1))
		p.boundAdvice(v, self)
	case ir.Gap:
		p.gap(v, op)
		p.boundAdvice(v, self)
	case ir.View, ir.Fold:
		p.layout(v, op)
	case ir.Concat:
		offset := 0
		for _, a := range op.Args {
			width := p.ops[a].Type.Len / op.Rows
			p.each(op.Rows, "%s { %s <== %s; }", loop("_j", width),
				p.at(v, fmt.Sprintf("_i * %d + %d + _j", n/op.Rows, offset)), p.at(a, fmt.Sprintf("_i * %d + _j", width)))
			offset += width
		}
	case ir.MatMul:
		s, pairs := p.plan.Shape(op), 0
		if p.plan.Paired(op) {
			pairs = s.Inner / 2
		}
		p.component(v, fmt.Sprintf("%s(%d, %d, %d, %d)", p.use("MatMul"), s.Rows, s.Inner, s.Columns, pairs), "a", "b")
		p.line("%s <== _c%d.out;", p.name(v), v)
	case ir.Poseidon:
		inputs := p.ops[op.Args[0]].Type.Len
		p.widths[inputs] = true
		p.component(v, fmt.Sprintf("%s(%d, %d, _roundConstants%[2]d(), _mixingMatrix%[2]d(), %[4]s)",
			p.use("Poseidon"), inputs+1, poseidon.For(inputs).PartialRounds, field.Decimal(op.Consts[0])), "in")
		p.line("%s[0] <== _c%d.out;", p.name(v), v)
	case ir.Slice:
		p.slice(op, self)
	case ir.Lookup:
		p.lookup(v, op, self)
	}
}

func (p *printer) component(v ir.Value, template string, inputs ...string) {
	p.line("component _c%d = %s;", v, template)
	for i, a := range p.ops[v].Args {
		p.each(p.ops[a].Type.Len, "_c%d.%s[_i] <== %s;", v, inputs[i], p.at(a, "_i"))
	}
}

func (p *printer) requireInterval(x string, known, want ir.Type) {
	lower, upper := gates.Sides(known, want)
	if lower {
		p.each(want.Len, "%s(%d)(%s - %s);", p.use("Fits"), want.Width(), x, literal(want.Lo))
	}
	if upper {
		p.each(want.Len, "%s(%d)(%s - %s);", p.use("Fits"), want.Width(), literal(want.Hi), x)
	}
}

// boundAdvice gives a quotient or a gap the range check that its template leaves to the caller.
func (p *printer) boundAdvice(v ir.Value, self string) {
	if t := p.ops[v].Type; p.plan.BoundedBySplit(v) {
		p.line("// bounded below, where it, or its difference from an earlier value, is split into bits")
	} else {
		p.each(t.Len, "%s(%d)(%s - %s);", p.use("Fits"), t.Width(), self, literal(t.Lo))
	}
}

func (p *printer) gap(v ir.Value, op *ir.Op) {
	width := op.Type.Len / op.Rows
	index := fmt.Sprintf("_i * %d + _j", width)
	p.line("component _c%d[%d];", v, op.Rows)
	p.line("%s {", loop("_i", op.Rows))
	p.line("    _c%d[_i] = %s(%d);", v, p.use("Gaps"), width)
	p.line("    %s { _c%d[_i].in[_j] <== %s; }", loop("_j", width), v, p.at(op.Args[0], index))
	p.line("    %s { %s <== _c%d[_i].out[_j]; }", loop("_j", width), p.at(v, index), v)
	p.line("}")
}

// layout writes the loops of a View or Fold. Dimensions of size 1 need none.
func (p *printer) layout(v ir.Value, op *ir.Op) {
	var loops, inOrder, strided []string
	remaining := op.Layout.Len()
	for i, d := range op.Layout.Dims {
		if remaining /= d.Size; d.Size == 1 {
			continue
		}
		index := "_" + string(rune('i'+i))
		loops, inOrder = append(loops, loop(index, d.Size)+" { "), append(inOrder, scaled(index, remaining))
		if d.Stride > 0 {
			strided = append(strided, scaled(index, d.Stride))
		}
	}
	open, closing := strings.Join(loops, ""), strings.Repeat(" }", len(loops))
	plain, placed := sum(inOrder, 0), sum(strided, op.Layout.Offset)
	if op.Kind == ir.View {
		p.line("%s%s <== %s;%s", open, p.at(v, plain), p.at(op.Args[0], placed), closing)
		return
	}
	p.line("var _sum%d[%d];", v, op.Type.Len)
	p.line("%s_sum%d[%s] += %s;%s", open, v, placed, p.at(op.Args[0], plain), closing)
	p.each(op.Type.Len, "%s <== _sum%d[_i];", p.at(v, "_i"), v)
}

func scaled(index string, stride int) string {
	if stride == 1 {
		return index
	}
	return fmt.Sprintf("%s * %d", index, stride)
}

func sum(terms []string, offset int) string {
	if offset != 0 || len(terms) == 0 {
		terms = append(terms, strconv.Itoa(offset))
	}
	return strings.Join(terms, " + ")
}

func (p *printer) slice(op *ir.Op, self string) {
	operand := op.Args[0]
	s := p.plan.Splits[operand]
	bits, total := fmt.Sprintf("_bits%d", operand), max(s.Top()+s.TopWidth, 1)
	if p.declared[bits] == "" {
		p.declared[bits] = bits
		p.line("signal %s[%d][%d];", bits, op.Type.Len, total)
		p.each(op.Type.Len, "%s[_i] <== %s(%d)(%s - %s);", bits, p.use("Bits"), total, p.at(operand, "_i"), literal(s.Base))
	}
	width, base := op.Width, new(big.Int)
	if width == 0 {
		width, base = total-op.Shift, base.Rsh(s.Base, uint(op.Shift))
	}
	p.each(op.Type.Len, "var _s = %s; %s { _s += %s[_i][%d + _j] * 2 ** _j; } %s <== _s;", base, loop("_j", width), bits, op.Shift, self)
}

func (p *printer) lookup(v ir.Value, op *ir.Op, self string) {
	key, size := fmt.Sprint(op.Args), len(op.Consts)
	if p.declared[key] == "" {
		p.declared[key] = fmt.Sprintf("_monomials%d", v)
		index := make([]string, len(op.Args))
		for i, a := range op.Args {
			index[i] = p.at(a, "_i")
		}
		p.line("signal %s[%d][%d];", p.declared[key], op.Type.Len, size)
		p.each(op.Type.Len, "%s[_i] <== %s(%d)([%s]);", p.declared[key], p.use("Monomials"), len(index), strings.Join(index, ", "))
	}
	p.line("// the table %s", literals(op.Consts))
	p.line("var _weights%d[%d] = %s;", v, size, literals(gates.Multilinear(op.Consts)))
	p.each(op.Type.Len, "var _s = 0; %s { _s += _weights%d[_j] * %s[_i][_j]; } %s <== _s;", loop("_j", size), v, p.declared[key], self)
}
