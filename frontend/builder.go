// Package frontend is the Go API in which circuits are written: signed fixed-point tensors, bits,
// activations, commitments and reverse-mode gradients.
//
// Operations do not return errors. The first mistake, such as a shape that does not fit or a
// value that could overflow the field, is kept with the caller's file and line, later operations
// do nothing, and [Builder.Compile] reports it.
package frontend

import (
	"errors"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/zkuc/zkuc/ir"
)

const (
	defaultPrecision = 16
	maxPrecision     = 32
	maxScale         = 2 * ir.MaxBits
)

// Builder collects one circuit. It is not safe for concurrent use.
type Builder struct {
	ir        *ir.Builder
	err       error
	part      string
	precision int
	tensors   int
	// replaying is the forward line whose gradient is being built, if any.
	replaying *ir.Source
	// signals is nil until RoundSignals.
	signals *signalRounding
}

// New starts a circuit.
func New(name string) *Builder {
	return &Builder{ir: ir.NewBuilder(name), precision: defaultPrecision, part: "model"}
}

// SetPrecision sets how many fractional bits survive a rescale that the compiler places: 8 to 32,
// and 16 by default.
func (b *Builder) SetPrecision(bits int) {
	if !b.usable() {
		return
	}
	if bits < 8 || bits > maxPrecision {
		b.fail("the precision must be 8 to %d bits, not %d", maxPrecision, bits)
		return
	}
	b.precision = bits
}

// Part charges the operations that follow to a named part of the circuit, in cost reports.
func (b *Builder) Part(name string) {
	if b != nil {
		b.part = name
	}
}

// Secret declares an input that only the prover knows. The circuit enforces its format.
func (b *Builder) Secret(name string, format Format, shape ...int) Tensor {
	return b.input(name, false, format, shape)
}

// Public declares an input that the verifier sees. The circuit enforces its format.
func (b *Builder) Public(name string, format Format, shape ...int) Tensor {
	return b.input(name, true, format, shape)
}

func (b *Builder) input(name string, public bool, format Format, shape []int) Tensor {
	if !b.validFormat(format) || !b.validShape(shape) {
		return Tensor{}
	}
	return b.emit(ir.Op{Kind: ir.Input, Name: name, Public: public, Type: format.of(size(shape))}, shape, format.scale)
}

// Output makes a tensor public, as integers at its scale.
func (b *Builder) Output(name string, t Tensor) {
	b.emit(ir.Op{Kind: ir.Output, Name: name}, t.shape, t.scale, t)
}

// Err returns the first mistake so far. The nil builder of a failed tensor cannot say which it was.
func (b *Builder) Err() error {
	if b == nil {
		return errors.New("the tensor is unset, or follows a mistake; the builder from frontend.New has the cause")
	}
	return b.err
}

// Compile returns the optimised circuit, or the first mistake.
func (b *Builder) Compile() (*ir.Circuit, error) {
	if err := b.Err(); err != nil {
		return nil, err
	}
	return b.ir.Circuit().Optimize()
}

const module = "github.com/zkuc/zkuc/"

// Prefixes of the functions whose lines are passed over in favour of their caller's.
var (
	// An operation belongs to whoever asked for it, directly or through a layer's method.
	operationHelpers = []string{module + "frontend.", module + "models.Params."}
	// A mistake that package models runs into lies in what it was given. It builds some circuits lazily.
	mistakeHelpers = []string{module + "frontend.", module + "models.", "sync."}
)

// source is where the current operation was written.
func (b *Builder) source() ir.Source { return b.caller(operationHelpers) }

// caller is the nearest caller that is not one of the helpers.
func (b *Builder) caller(helpers []string) ir.Source {
	if b.replaying != nil {
		return *b.replaying
	}
	// Unwinding is most of what building a circuit costs, so it goes no deeper than it must.
	var callers [8]uintptr
	for skip := 2; ; skip += len(callers) {
		n := runtime.Callers(skip, callers[:])
		for _, pc := range callers[:n] {
			frame := frameAt(pc)
			if !slices.ContainsFunc(helpers, func(prefix string) bool { return strings.HasPrefix(frame.Function, prefix) }) {
				return ir.Source{Part: b.part, File: path.Base(frame.File), Line: frame.Line}
			}
		}
		if n < len(callers) {
			return ir.Source{Part: b.part}
		}
	}
}

// frames remembers what each return address stands for.
var frames sync.Map

func frameAt(pc uintptr) *runtime.Frame {
	if known, ok := frames.Load(pc); ok {
		return known.(*runtime.Frame)
	}
	frame, _ := runtime.CallersFrames([]uintptr{pc}).Next()
	frames.Store(pc, &frame)
	return &frame
}

func (b *Builder) fail(format string, args ...any) Tensor {
	if b != nil && b.err == nil {
		b.err = fmt.Errorf("%s: %s", b.caller(mistakeHelpers), fmt.Sprintf(format, args...))
	}
	return Tensor{}
}

// usable reports whether work on these tensors can go on. A nil builder is that of a tensor
// that an earlier mistake left empty.
func (b *Builder) usable(tensors ...Tensor) bool {
	if b == nil {
		return false
	}
	for _, t := range tensors {
		if t.b != b {
			b.fail("a tensor is unset, or belongs to another builder")
		}
	}
	return b.err == nil
}

func (b *Builder) validShape(shape []int) bool {
	n := 1
	for _, d := range shape {
		if d < 1 || d > 1<<30/n {
			b.fail("the shape %v needs dimensions of 1 or more, and at most 2^30 elements", shape)
			return false
		}
		n *= d
	}
	return b.usable()
}

// emit appends one IR operation. Its result has no gradient until derive gives it one.
func (b *Builder) emit(op ir.Op, shape []int, scale int, operands ...Tensor) Tensor {
	if !b.usable(operands...) {
		return Tensor{}
	}
	for _, t := range operands {
		op.Args = append(op.Args, t.value)
	}
	op.Source = b.source()
	v, err := b.ir.Emit(op)
	if err != nil {
		b.err = err
		return Tensor{}
	}
	return Tensor{b: b, value: v, shape: append([]int{}, shape...), scale: scale}.derive(nil)
}
