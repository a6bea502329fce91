package keyless

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// The circuits. Package models writes them.
const (
	Form   = "form"
	Apply  = "apply"
	Step   = "step"
	Settle = "settle"
	Serve  = "serve"
)

// Names lists them, in the order of their statements within a proof.
var Names = []string{Form, Apply, Step, Settle, Serve}

// Kind is one of the two things that a request can do to a block.
type Kind int

// The kinds, and their number.
const (
	Forget Kind = iota
	Flips
	Kinds
)

// Input is the kind's name in the apply circuit.
func (k Kind) Input() string { return [Kinds]string{ports.Forget, ports.Flips}[k] }

const (
	// groupBits keeps a request's commitments as narrow as the prover's own rows, and so the opening short.
	groupBits    = 1 << 12
	maxGroupRows = 16
)

// Matrix is a committed value of training.
type Matrix struct {
	Name        string
	Rows, Width int
}

// Circuits is all that follows from the spec. It is safe for concurrent use.
type Circuits struct {
	*models.Committed
	Learner *models.Learner
	Spec    *models.Spec
	// GroupRows is the number of rows in one instance of apply, and Widths that of a row's bits of each kind.
	GroupRows int
	Widths    [Kinds]int
	// Weights lists the matrices of a model, and Carried those that a step changes. Only bgd's differ.
	Weights, Carried []Matrix
	// SegmentCost is the protocol's bound on one proof. Only tests change it, to cut a small round.
	SegmentCost int

	// runSteps is the longest run that the step circuit allows.
	runSteps int
	sources  map[string]func() (*ir.Circuit, error)
	compiled map[string]func() (*sumcheck.Circuit, error)
}

// NewCircuits takes a learner of circuit version 2.
func NewCircuits(l *models.Learner) (*Circuits, error) {
	if err := checkSpec(l.Spec()); err != nil {
		return nil, err
	}
	committed, err := l.Committed()
	if err != nil {
		return nil, err
	}
	c := &Circuits{Committed: committed, Learner: l, Spec: l.Spec(), SegmentCost: segmentCost}
	c.Widths[Forget], c.Widths[Flips] = committed.RequestWidths()
	c.GroupRows = min(max(groupBits/max(c.Widths[Forget], c.Widths[Flips], 1), 1), maxGroupRows, c.Spec.Protocol.BlockRows)
	c.Weights, c.Carried = matricesOf(committed.Settle, ir.Publish), matricesOf(committed.Step, ir.Carried)
	for _, a := range committed.Step.Assumptions() {
		c.runSteps = max(c.runSteps, a.Steps)
	}
	c.sources = map[string]func() (*ir.Circuit, error){
		Form:   sync.OnceValues(committed.Form),
		Apply:  sync.OnceValues(func() (*ir.Circuit, error) { return committed.Apply(c.GroupRows) }),
		Step:   func() (*ir.Circuit, error) { return committed.Step, nil },
		Settle: func() (*ir.Circuit, error) { return committed.Settle, nil },
		Serve:  func() (*ir.Circuit, error) { return committed.Serve(c.Spec.Protocol.Shards) },
	}
	c.compiled = map[string]func() (*sumcheck.Circuit, error){}
	for name, source := range c.sources {
		c.compiled[name] = sync.OnceValues(func() (*sumcheck.Circuit, error) {
			circuit, err := source()
			if err != nil {
				return nil, err
			}
			return sumcheck.Compile(circuit, sumcheck.Options{})
		})
	}
	return c, nil
}

func matricesOf(c *ir.Circuit, kind ir.Kind) (all []Matrix) {
	for _, op := range c.Ops() {
		if op.Kind == kind {
			all = append(all, Matrix{Name: strings.TrimPrefix(op.Name, ports.NextPrefix), Rows: op.Rows, Width: op.Type.Len / op.Rows})
		}
	}
	return all
}

// Compiled compiles one of Names, once.
func (c *Circuits) Compiled(name string) (*sumcheck.Circuit, error) {
	if c.compiled[name] == nil {
		return nil, fmt.Errorf("%.40q is not a circuit", name)
	}
	return c.compiled[name]()
}

// FullBatch reports whether steps add up a gradient, and only settling changes the weights.
func (c *Circuits) FullBatch() bool { return c.Spec.Optimizer == models.BGD }

func (c *Circuits) groups(rows int) int { return (rows + c.GroupRows - 1) / c.GroupRows }

// cost weighs an instance by what the prover must hold of it.
func (c *Circuits) cost(name string) (int, error) {
	compiled, err := c.Compiled(name)
	if err != nil {
		return 0, err
	}
	source, _ := c.sources[name]() // it has compiled
	s := compiled.Stats()
	// Every row that a proof opens has a cost of its own, however short it is.
	const perRow = 256
	cost := 2*(s.Constraints+s.Lookups) + s.Advice + perRow
	for _, op := range source.Ops() {
		if op.Kind == ir.Committed || op.Kind == ir.Publish {
			cost += op.Type.Len + perRow*op.Rows/4
		}
	}
	return cost, nil
}

// Cut lists the rows of some matrices, in order.
func Cut(matrices []Matrix, values map[string]ir.Vector) (rows []ir.Vector) {
	for _, m := range matrices {
		for row := range m.Rows {
			rows = append(rows, values[m.Name].Slice(row*m.Width, (row+1)*m.Width).Clone())
		}
	}
	return rows
}

// Joined lays rows of machine integers one after another, with zeros up to that length.
func Joined(rows []ir.Vector, length int) ir.Vector {
	all := make([]int64, 0, length)
	for _, row := range rows {
		all = append(all, row.Small...)
	}
	return ir.Vector{Small: all[:length]}
}

// Integers returns values that are known to be small as machine integers.
func Integers(v ir.Vector) []int64 {
	small := slices.Clone(v.Small)
	for _, e := range v.Wide {
		small = append(small, field.Int64(e))
	}
	return small
}

// Result returns the value of the one operation of that kind and name, after a machine has run.
func Result(source *ir.Circuit, m *ir.Machine, kind ir.Kind, name string) ir.Vector {
	ops := source.Ops()
	return m.Value(ir.Value(slices.IndexFunc(ops, func(op ir.Op) bool {
		return op.Kind == kind && (op.Name == name || kind == ir.Carry && ops[op.Args[0]].Name == name)
	})))
}
