package sumcheck

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
)

const (
	// MaxInstances limits one statement.
	MaxInstances = 1 << 16
	// MaxProofBytes limits a proof.
	MaxProofBytes = 64 << 20
)

// Commitment is a Pedersen commitment to a row of numbers. The zero Commitment is that of a row of
// zeros under the blinder 0, and serves as padding.
type Commitment struct{ point pedersen.Point }

// Bytes is the compressed point.
func (c Commitment) Bytes() [32]byte { return c.point.Bytes() }

// ParseCommitment is the inverse of [Commitment.Bytes].
func ParseCommitment(data []byte) (Commitment, error) {
	point, err := pedersen.Parse(data)
	return Commitment{point}, err
}

// Plus commits to the sum of two rows, under the sum of their blinders.
func (c Commitment) Plus(other Commitment) Commitment {
	c.point.Add(&c.point, &other.point)
	return c
}

// Times commits to a multiple of the row, under that multiple of its blinder.
func (c Commitment) Times(factor ir.Element) Commitment {
	c.point.ScalarMultiplication(&c.point, factor.BigInt(new(big.Int)))
	return c
}

// Row is a commitment with its opening, which is secret.
type Row struct {
	Commitment Commitment
	Values     ir.Vector
	Blinder    ir.Element
}

// Commit hides the values if the blinder is uniform, secret, and used for nothing else.
func Commit(values ir.Vector, blinder ir.Element) Row {
	return Row{Commitment: Commitment{pedersen.Commit(vector.Of(values), blinder)}, Values: values, Blinder: blinder}
}

// Statement is what a proof shows: that the prover knows secret inputs, and the openings of these
// commitments, with which every instance satisfies the circuit.
//
// That holds only where the committed inputs, and the starts of the carried ones, lie in the intervals
// of [ir.Circuit.Assumptions]. The caller must establish those.
type Statement struct {
	Circuit *Circuit
	// Runs counts the instances in each run. Without carried inputs, one run will do.
	Runs []int
	// Public holds each instance's public signals in turn.
	Public []ir.Element
	// Inputs holds, by name, the rows of a committed input for each instance in turn, and of a carried
	// one for the start of each run. Outputs holds those of a published value, and of each run's end.
	Inputs, Outputs map[string][]Commitment
}

// port is a value whose commitments are part of the statement.
type port struct {
	op          ir.Value
	name        string
	output      bool
	rows, width int
	// steps is the longest run, for the start or the end of a carried input. Otherwise it is 0, and
	// the port has rows for every instance.
	steps int
}

func (c *Circuit) ports() (ports []port) {
	ops := c.lowered.Source.Ops()
	portOf := func(v ir.Value, output bool, steps int) port {
		named := c.holder(v)
		return port{op: v, name: named.Name, output: output, rows: named.Rows, width: named.Type.Len / named.Rows, steps: steps}
	}
	for v := range ops {
		switch op := &ops[v]; op.Kind {
		case ir.Committed, ir.Publish:
			ports = append(ports, portOf(ir.Value(v), op.Kind == ir.Publish, 0))
		case ir.Carry:
			ports = append(ports, portOf(op.Args[0], false, op.Steps), portOf(ir.Value(v), true, op.Steps))
		}
	}
	return ports
}

// count is the number of the port's commitments.
func (p port) count(runs []int) int {
	if p.steps > 0 {
		return p.rows * len(runs)
	}
	return p.rows * total(runs)
}

func (s *Statement) at(p port) []Commitment {
	if p.output {
		return s.Outputs[p.name]
	}
	return s.Inputs[p.name]
}

func total(runs []int) (n int) {
	for _, length := range runs {
		n += length
	}
	return n
}

// sentRows counts the commitments that a proof of these runs holds.
func (c *Circuit) sentRows(runs []int) (n int) {
	for _, row := range c.rows {
		switch {
		case row.op == gates.NoOp:
			n += total(runs)
		case c.op(row.op).Kind == ir.Carry:
			n += total(runs) - len(runs)
		}
	}
	return n
}

var errTooLarge = errors.New("that is too large for one proof; prove fewer instances at a time")

func (c *Circuit) checkRuns(runs []int) error {
	if c.isZero() {
		return errNotCompiled
	}
	if len(runs) == 0 || len(runs) > MaxInstances || slices.Min(runs) < 1 || slices.Max(runs) > MaxInstances || total(runs) > MaxInstances {
		return fmt.Errorf("a statement needs 1 to %d instances, in runs that are not empty", MaxInstances)
	}
	for _, p := range c.ports() {
		// A longer run could leave the carried interval, on which every range check relies.
		if p.steps > 0 && slices.Max(runs) > p.steps {
			return fmt.Errorf("a run has %d instances, and %q can be carried through %d", slices.Max(runs), p.name, p.steps)
		}
	}
	if pedersen.PointBytes*c.sentRows(runs) > MaxProofBytes {
		return errTooLarge
	}
	return nil
}

// check holds a statement to its circuit's shapes, which then fix every length in the proof.
func (s *Statement) check() error {
	if err := s.Circuit.checkRuns(s.Runs); err != nil {
		return err
	}
	if want := total(s.Runs) * s.Circuit.system.Public; len(s.Public) != want {
		return fmt.Errorf("there are %d public signals, and the statement needs %d", len(s.Public), want)
	}
	ports := s.Circuit.ports()
	for _, p := range ports {
		if len(s.at(p)) != p.count(s.Runs) {
			return fmt.Errorf("%q has %d commitments, and the statement needs %d", p.name, len(s.at(p)), p.count(s.Runs))
		}
	}
	if len(s.Inputs)+len(s.Outputs) != len(ports) {
		return errors.New("the statement has commitments under a name that the circuit does not have")
	}
	return nil
}

// describe is what the transcript hashes of a checked statement.
func (s *Statement) describe(c *codec.Codec) {
	c.Fixed(s.Circuit.digest[:])
	codec.List(c, &s.Runs, func(n *int) { c.Int(n, MaxInstances) })
	c.Elements(&s.Public)
	for _, p := range s.Circuit.ports() {
		for _, commitment := range s.at(p) {
			encoded := commitment.Bytes()
			c.Fixed(encoded[:])
		}
	}
}
