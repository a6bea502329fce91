package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// term is a weighted sum of committed values: some rows under their weights, and then the columns of
// the result under theirs. Its rows all have one width.
type term struct {
	at      []int // the rows' commitments, by number
	weights fr.Vector
	columns fr.Vector
}

// claim requires that its terms add up to a value. Every argument ends in such claims.
type claim struct {
	terms []term
	value hidden
}

func (v *verifier) claim(name string, value hidden, terms ...term) {
	if c := (claim{terms: terms, value: value}); v.enforces(check{name: name, claim: c}) {
		v.claims = append(v.claims, c)
	}
}

func listed(forms []form) func(int) form { return func(i int) form { return forms[i] } }

// claimForms requires a value of the sum, over instances and forms, of both their weights times the
// form's value in that instance. The verifier takes off the public variables' share itself.
func (v *verifier) claimForms(name string, p *part, instances fr.Vector, forms func(int) form, weights fr.Vector, value hidden) {
	c := p.Circuit
	public, rows := make(fr.Vector, 1+c.system.Public), make([]fr.Vector, len(c.rows))
	for i := range weights {
		for _, t := range forms(i) {
			at, row := c.places[t.Wire], public
			if at.row != publicRow {
				if rows[at.row] == nil {
					rows[at.row] = make(fr.Vector, c.rows[at.row].width)
				}
				row = rows[at.row]
			}
			share := weights[i]
			if t.Coeff != one {
				share.Mul(&share, &t.Coeff)
			}
			row[at.column].Add(&row[at.column], &share)
		}
	}
	share := mul(public[0], instances.Sum())
	for i := range instances {
		share = add(share, mul(instances[i], field.Dot(public[1:], p.Public[i*c.system.Public:])))
	}
	var terms []term
	for r, columns := range rows {
		if columns != nil {
			terms = append(terms, term{at: p.at[r], weights: instances, columns: columns})
		}
	}
	v.claim(name, value.minus(known(share)), terms...)
}

// probe gives every commitment a random coefficient of its own in the opening, so that the prover
// must know each one's row, even if the circuit reads it only in a sum or not at all. It also shows
// that every row is zero beyond its width.
//
// The prover states a random sum of the cells within the widths. The claim is that adding a multiple
// of a random sum of the cells beyond, which is drawn afterwards, changes nothing.
func (v *verifier) probe() {
	weights := vector.Eq(v.transcript.Challenges(vector.Bits(len(v.widths))), len(v.widths))
	columns := vector.Eq(v.transcript.Challenges(v.bits), 1<<v.bits)
	var terms []term
	byWidth := map[int]int{}
	for number, width := range v.widths {
		if _, started := byWidth[width]; !started {
			byWidth[width] = len(terms)
			terms = append(terms, term{columns: columns[:width]})
		}
		t := &terms[byWidth[width]]
		t.at, t.weights = append(t.at, number), append(t.weights, weights[number])
	}
	within := v.receive(v.prover.evaluate(terms))
	beyond := vector.Scaled(columns, v.transcript.Challenge())
	for i, t := range terms {
		terms[i].columns = slices.Concat(t.columns, beyond[len(t.columns):])
	}
	v.claim("padding cells", within, terms...)
}

// gathered is the one claim that is left: the sum of all rows under the coefficients has this inner
// product with the columns.
type gathered struct {
	coefficients, columns fr.Vector
	value                 hidden
}

// gather batches all claims, whose values are bound by now, under the powers of one challenge.
//
// Their sum is that of a(x) * b(x) over the terms and the columns x, where a is a term's weighted
// rows and b its column weights. After a sumcheck the verifier can evaluate each b itself. What is
// left is a sum of the rows' extensions at one point, and so of one commitment that it can compute.
func (v *verifier) gather() gathered {
	powers := field.Powers(v.transcript.Challenge(), len(v.claims))
	var values []hidden
	var terms []term
	var factors fr.Vector
	for i, c := range v.claims {
		values = append(values, c.value)
		for _, t := range c.terms {
			terms, factors = append(terms, t), append(factors, powers[i])
		}
	}
	r, value := v.sumcheck(v.prover.gather(terms, factors), weighted(values, powers), shape{columns: v.bits}, nil)
	g := gathered{coefficients: make(fr.Vector, len(v.widths)), columns: vector.Eq(r.columns, 1<<v.bits), value: value}
	for n, t := range terms {
		for i, coefficient := range vector.Scaled(t.weights, mul(factors[n], field.Dot(t.columns, g.columns))) {
			g.coefficients[t.at[i]] = add(g.coefficients[t.at[i]], coefficient)
		}
	}
	return g
}
