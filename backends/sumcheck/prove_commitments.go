package sumcheck

import (
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// padCommitment is the first question, so it commits to the prover's own rows too.
func (p *honest) padCommitment() pedersen.Point {
	p.own = make([]pedersen.Point, len(p.openings))
	usual := p.usualRows()
	vector.Parallel(len(p.sent), func(i int) {
		number := p.sent[i]
		o := &p.openings[number]
		o.blinder = field.Random()
		if near := usual[number]; near != nil {
			p.own[number] = near.Commit(o.values, o.blinder)
		} else {
			p.own[number] = pedersen.Commit(o.values, o.blinder)
		}
	})
	return p.pads.commit()
}

// voters is how many instances choose an advice row's usual values.
const voters = 15

// usualRows gives each advice row a reference that has the most usual value in each column. A high limb
// is seldom zero, since a split subtracts the interval's lower end, but it is often the same.
func (p *honest) usualRows() []*pedersen.Reference {
	usual := make([]*pedersen.Reference, len(p.openings))
	for _, part := range p.parts {
		for r, at := range part.at {
			if part.Circuit.rows[r].op != gates.NoOp || len(at) < voters {
				continue
			}
			sample := make([]vector.Mixed, voters)
			for i := range sample {
				sample[i] = p.openings[at[i*len(at)/voters]].values
			}
			reference := pedersen.NewReference(sample)
			for _, number := range at {
				usual[number] = reference
			}
		}
	}
	return usual
}
