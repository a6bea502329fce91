package ir

import (
	"fmt"
	"strings"

	"github.com/zkuc/zkuc/internal/field"
)

// Version 2 of the text adds committed and carried values. A circuit without them is written as version 1.
const textHeader, instancedHeader = "zkuc-ir 1", "zkuc-ir 2"

func (c *Circuit) header() string {
	if c.Instanced() {
		return instancedHeader
	}
	return textHeader
}

// String returns the text form, which [Parse] reads back. Each line is
//
//	%N = KIND OPERANDS KEY=VALUE... : LENGTH INTERVAL @ "PART" "FILE" LINE
func (c *Circuit) String() string {
	var s strings.Builder
	fmt.Fprintf(&s, "%s %q\n", c.header(), c.name)
	for v := range c.ops {
		op := &c.ops[v]
		fmt.Fprintf(&s, "%%%d = %s", v, op.expression())
		if op.Source != (Source{}) {
			fmt.Fprintf(&s, " @ %q %q %d", op.Source.Part, op.Source.File, op.Source.Line)
		}
		s.WriteByte('\n')
	}
	return s.String()
}

// expression prints everything that decides the operation's result.
func (op *Op) expression() string {
	var s strings.Builder
	s.WriteString(op.Kind.String())
	for _, a := range op.Args {
		fmt.Fprintf(&s, " %%%d", a)
	}
	if op.Name != "" {
		fmt.Fprintf(&s, " name=%q", op.Name)
	}
	if op.Basis != "" {
		fmt.Fprintf(&s, " basis=%q", op.Basis)
	}
	if op.Public {
		s.WriteString(" public")
	}
	for _, n := range op.numbers() {
		if *n.value != 0 {
			fmt.Fprintf(&s, " %s=%d", n.key, *n.value)
		}
	}
	separator := " dims="
	for _, d := range op.Layout.Dims {
		fmt.Fprintf(&s, "%s%dx%d", separator, d.Size, d.Stride)
		separator = ","
	}
	separator = " consts="
	for _, c := range op.Consts {
		s.WriteString(separator + field.Signed(c).String())
		separator = ","
	}
	return s.String() + " : " + op.Type.String()
}

type number struct {
	key   string
	value *int
}

func (op *Op) numbers() []number {
	return []number{{"rows", &op.Rows}, {"shift", &op.Shift}, {"width", &op.Width}, {"offset", &op.Layout.Offset}, {"steps", &op.Steps}}
}
