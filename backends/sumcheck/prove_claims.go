package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// sameRows identifies the terms that differ only in their columns. The verifier never changes a list
// that it has put in a term, so the lists' addresses will do.
type sameRows struct {
	at      *int
	weights *fr.Element
	n       int
}

func (t term) rows() sameRows { return sameRows{at: &t.at[0], weights: &t.weights[0], n: len(t.at)} }

// combine returns each term's rows under their weights, which the caller must not change.
func (p *honest) combine(terms []term) []fr.Vector {
	var fresh []term
	for _, t := range terms {
		if _, known := p.combined[t.rows()]; !known {
			p.combined[t.rows()], fresh = nil, append(fresh, t)
		}
	}
	sums := make([]fr.Vector, len(fresh))
	vector.Parallel(len(fresh), func(i int) {
		rows := make([]vector.Mixed, len(fresh[i].at))
		for j, number := range fresh[i].at {
			rows[j] = p.openings[number].values
		}
		sums[i] = vector.Combine(rows, fresh[i].weights)
	})
	for i, t := range fresh {
		p.combined[t.rows()] = sums[i]
	}
	all := make([]fr.Vector, len(terms))
	for i, t := range terms {
		all[i] = p.combined[t.rows()]
	}
	return all
}

func (p *honest) evaluate(terms []term) (sum fr.Element) {
	for i, row := range p.combine(terms) {
		sum = add(sum, field.Dot(row, terms[i].columns))
	}
	return sum
}

// gather adds up the columns of the terms that have the same rows, which leaves the sum as it is.
func (p *honest) gather(terms []term, factors fr.Vector) sumProver {
	var a, b []fr.Vector
	pairs := map[sameRows]int{}
	for i, row := range p.combine(terms) {
		t := terms[i]
		if _, started := pairs[t.rows()]; !started {
			pairs[t.rows()] = len(a)
			a, b = append(a, slices.Clone(row)), append(b, nil)
		}
		columns := &b[pairs[t.rows()]]
		*columns = padded(*columns, max(len(*columns), len(t.columns)), fr.Element{})
		vector.AddScaled(*columns, t.columns, factors[i])
	}
	return newTables(a, b, shape{columns: p.bits}, nil, fr.Element{}).summed()
}
