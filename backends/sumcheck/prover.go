package sumcheck

import (
	"errors"
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/ir"
)

// Prove shows all the witnesses' statements in one proof, and verifies it. The proof's length follows
// from the statements alone. Every call draws new randomness from crypto/rand, so a witness can be
// proved again.
func Prove(context []byte, witnesses ...*Witness) ([]byte, error) {
	p, err := newProver(witnesses)
	if err != nil {
		return nil, err
	}
	v := &verifier{layout: p.layout, transcript: transcript.Writer(), prover: p}
	if err := v.run(context); err != nil {
		return nil, fmt.Errorf("the witness does not fit its statement; check that each row's commitment is that of its values and blinder: %w", err)
	}
	return v.transcript.Proof(), nil
}

// Prove shows one instance of a circuit without committed or carried values, from a witness of the
// circuit that was compiled.
func (c *Circuit) Prove(context []byte, witness *ir.Witness) ([]byte, error) {
	if c.isZero() || witness == nil || witness.Circuit() != c.lowered.Source {
		return nil, errors.New("the witness is nil, or of another circuit; run the circuit that was compiled")
	}
	inputs := map[string]ir.Vector{}
	for v, op := range witness.Circuit().Ops() {
		if op.Kind == ir.Input {
			inputs[op.Name] = ir.Vector{Wide: witness.Value(ir.Value(v))}
		}
	}
	w, err := c.Solve(Job{Runs: []int{1}, Inputs: []map[string]ir.Vector{inputs}})
	if err != nil {
		return nil, err
	}
	return Prove(context, w)
}

// opening is a committed row.
type opening struct {
	values  vector.Mixed
	blinder fr.Element
}

// honest implements prover.
type honest struct {
	*layout
	witnesses []*Witness
	openings  []opening // by the commitment's number
	own       []pedersen.Point
	counts    []vector.Mixed // by bit
	pads      secretList
	combined  map[sameRows]fr.Vector
}

func newProver(witnesses []*Witness) (*honest, error) {
	var statements []Statement
	for _, w := range witnesses {
		if w == nil {
			return nil, errors.New("a witness is nil; pass what Solve returned, and check its error")
		}
		statements = append(statements, w.statement)
	}
	l, err := newLayout(statements, MaxProofBytes)
	if err != nil {
		return nil, err
	}
	p := &honest{layout: l, witnesses: witnesses, pads: randomList(l.pads), combined: map[sameRows]fr.Vector{}}
	p.openings = make([]opening, len(l.widths))
	for i, part := range l.parts {
		p.place(part, witnesses[i])
	}
	p.countLookups()
	return p, nil
}

// place gives each of a part's commitments its opening.
func (p *honest) place(part *part, w *Witness) {
	for r, at := range part.at {
		for i, number := range at {
			if rows := w.instances[i].rows; rows[r].Small != nil {
				p.openings[number].values = rows[r]
			}
		}
	}
	for _, port := range part.Circuit.ports() {
		for i, row := range w.ports[port.op] {
			p.openings[part.ports[port.op]+i] = opening{values: vector.Of(row.Values), blinder: row.Blinder}
		}
	}
}

func (p *honest) countLookups() {
	if p.table == nil {
		return
	}
	counts := make([]int64, p.table.entries)
	for _, w := range p.witnesses {
		lookups := w.statement.Circuit.lowered.Lookups
		starts := make([]int64, len(lookups))
		for i, lookup := range lookups {
			starts[i] = int64(p.table.starts[lookup.Bits])
		}
		for _, instance := range w.instances {
			for i, value := range instance.lookups.Small {
				counts[starts[i]+value&(1<<lookups[i].Bits-1)]++
			}
		}
	}
	for bit := range p.table.bits {
		row := vector.Mixed{Small: make([]int64, len(counts))}
		for entry, count := range counts {
			row.Small[entry] = count >> bit & 1
		}
		p.counts = append(p.counts, row)
	}
	p.placeCounts()
}

func (p *honest) placeCounts() {
	for bit, row := range p.counts {
		for chunk, values := range row.Rows(adviceWidth) {
			p.openings[p.table.at[chunk][bit]].values = values
		}
	}
}

func (p *honest) commitment(number int) pedersen.Point { return p.own[number] }

// pad leaves a miscount for the verifier to report, before any proof is returned.
func (p *honest) pad(index int) fr.Element { return p.pads.values[index%len(p.pads.values)] }

func (p *honest) valueOf(h hidden) fr.Element {
	for _, t := range h.pads {
		h.constant = add(h.constant, mul(t.coeff, p.pad(t.index)))
	}
	return h.constant
}

func (p *honest) multiply(a, b hidden) fr.Element { return mul(p.valueOf(a), p.valueOf(b)) }

// perInstance computes a row for each instance of a part.
func (p *honest) perInstance(part *part, row func(in *instance) fr.Vector) []fr.Vector {
	instances := p.witnesses[part.index].instances
	rows := make([]fr.Vector, len(instances))
	vector.Parallel(len(rows), func(i int) { rows[i] = row(&instances[i]) })
	return rows
}

func (p *honest) constraints(part *part, at point) sumProver {
	a := p.perInstance(part, func(in *instance) fr.Vector { return atLeastOne(in.a.Elements()) })
	b := p.perInstance(part, func(in *instance) fr.Vector { return atLeastOne(in.b.Elements()) })
	return newTables(a, b, at.shape(), &at, fr.Element{}).summed()
}

// atLeastOne gives a circuit without products a column of zeros.
func atLeastOne(row fr.Vector) fr.Vector { return padded(row, max(len(row), 1), fr.Element{}) }

func (p *honest) countBits(at point) sumProver {
	var a, b []fr.Vector
	for _, row := range p.counts {
		a, b = append(a, row.Elements()), append(b, row.Elements())
	}
	return newTables(a, b, at.shape(), &at, fr.Element{}).summed()
}

func (p *honest) lookupTree(part *part, constants fr.Vector) treeProver {
	return newTree(p.perInstance(part, func(in *instance) fr.Vector {
		leaves := in.lookups.Elements()
		leaves.Sub(constants, leaves)
		return leaves
	}))
}

func (p *honest) tableTree(factors []fr.Vector) treeProver {
	ones, leaves := filled(p.table.entries, one), make([]fr.Vector, len(factors))
	for bit := range leaves {
		leaves[bit] = vector.Product(p.counts[bit].Elements(), factors[bit])
		leaves[bit].Add(leaves[bit], ones)
	}
	return newTree(leaves)
}

func (p *honest) innerProduct(a, b []hidden) sumProver {
	values := func(list []hidden) []fr.Vector {
		row := make(fr.Vector, len(list))
		for i, h := range list {
			row[i] = p.valueOf(h)
		}
		return []fr.Vector{row}
	}
	return newTables(values(a), values(b), shapeOf(1, len(a)), nil, fr.Element{}).summed()
}
