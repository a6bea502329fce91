package sumcheck

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/ir"
)

// layout numbers every commitment that a proof opens. It follows from the statements alone.
type layout struct {
	parts []*part
	table *table // nil if nothing is looked up

	// widths and commitments go by number. Those that the prover sends are listed in sent, and are
	// filled in as they arrive.
	widths      []int
	commitments []pedersen.Point
	sent        []int

	// pads bounds the number of hidden values, and bits is the log of the opening's length.
	pads, bits int
}

// part is one statement in a proof.
type part struct {
	Statement
	index, instances int
	// at gives, for each of the circuit's rows, its commitment in each instance.
	at [][]int
	// ports gives the number of each port's first commitment. The rest follow it.
	ports map[ir.Value]int
}

// maxOpeningBits limits the generators that a statement can ask for.
const maxOpeningBits = 20

// newLayout allocates nothing for statements whose commitments alone would not fit in so many bytes.
func newLayout(statements []Statement, proofBytes int) (*layout, error) {
	if len(statements) == 0 {
		return nil, errors.New("there is no statement")
	}
	sent := 0
	for i, s := range statements {
		if err := s.check(); err != nil {
			return nil, fmt.Errorf("statement %d: %w", i+1, err)
		}
		sent += s.Circuit.sentRows(s.Runs)
	}
	switch size := pedersen.PointBytes * sent; {
	case size > MaxProofBytes:
		return nil, errTooLarge
	case size > proofBytes:
		return nil, fmt.Errorf("the proof is malformed: it ends after %d bytes, which is too soon for this statement", proofBytes)
	}
	l := new(layout)
	for _, s := range statements {
		l.addPart(s)
	}
	l.table = l.newTable()
	l.pads = l.countPads()
	l.bits = vector.Bits(slices.Max(append([]int{l.pads}, l.widths...)))
	if l.bits > maxOpeningBits || 32*(len(l.sent)+l.pads+4*maxOpeningBits) > MaxProofBytes {
		return nil, errTooLarge
	}
	return l, nil
}

func (l *layout) add(width int, commitment pedersen.Point) int {
	l.widths, l.commitments = append(l.widths, width), append(l.commitments, commitment)
	return len(l.widths) - 1
}

// addSent numbers n commitments that the prover will send.
func (l *layout) addSent(width, n int) []int {
	at := make([]int, n)
	for i := range at {
		at[i] = l.add(width, pedersen.Point{})
	}
	l.sent = append(l.sent, at...)
	return at
}

func (l *layout) addPart(s Statement) {
	c := s.Circuit
	p := &part{Statement: s, index: len(l.parts), instances: total(s.Runs), at: make([][]int, len(c.rows)), ports: map[ir.Value]int{}}
	l.parts = append(l.parts, p)
	for _, port := range c.ports() {
		p.ports[port.op] = len(l.widths)
		for _, commitment := range s.at(port) {
			l.add(port.width, commitment.point)
		}
	}
	for r, row := range c.rows {
		switch {
		case row.op == gates.NoOp:
			p.at[r] = l.addSent(row.width, p.instances)
		case c.op(row.op).Kind == ir.Carry:
			before := slices.Index(c.rows, rowSource{op: c.op(row.op).Args[0], index: row.index, width: row.width})
			p.at[before], p.at[r] = l.chain(p, row)
		case c.op(row.op).Kind != ir.Carried:
			for i := range p.instances {
				p.at[r] = append(p.at[r], p.portRow(row.op, i, row.index))
			}
		}
	}
}

// portRow numbers one row of a port, in one instance or run.
func (p *part) portRow(op ir.Value, position, row int) int {
	return p.ports[op] + position*p.Circuit.holder(op).Rows + row
}

// chain gives a carried row's commitments before and after each instance. One instance's after is the
// next one's before, from the run's start to its end, so no increment can be skipped or repeated.
func (l *layout) chain(p *part, row rowSource) (before, after []int) {
	for run, length := range p.Runs {
		start := p.portRow(p.Circuit.op(row.op).Args[0], run, row.index)
		between := l.addSent(row.width, length-1)
		before = append(append(before, start), between...)
		after = append(append(after, between...), p.portRow(row.op, run, row.index))
	}
	return before, after
}

// countPads bounds the hidden values of verifier.run. A sumcheck has two for each round, and at most
// three more.
func (l *layout) countPads() int {
	sumcheck := func(rows, columns int) int { return 2*(vector.Bits(rows)+vector.Bits(columns)) + 3 }
	tree := func(rows, columns int) int {
		layers := vector.Bits(rows) + vector.Bits(columns)
		return layers*(layers+1) + 2
	}
	// The gathering and the last products are sumchecks whose sizes are not known yet.
	pads := 2 * sumcheck(1, 1<<maxOpeningBits)
	if l.table != nil {
		pads += tree(l.table.bits, l.table.entries) + sumcheck(l.table.bits, l.table.entries)
	}
	for _, p := range l.parts {
		c, n := p.Circuit, p.instances
		pads += sumcheck(n, len(c.quadratic)) + tree(n, len(c.lookups))
		for _, m := range c.matrices {
			pads += sumcheck(n, m.Inner)
		}
		for _, product := range c.products {
			pads += sumcheck(n, product.Inner)
			for _, f := range []factor{product.left, product.right} {
				if f.carried != nil {
					pads += sumcheck(n, c.matrices[c.matrixOf(f.carried.Op)].Inner)
				}
			}
		}
	}
	return pads
}
