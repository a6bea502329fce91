package sumcheck

import (
	"math/bits"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// table lists the numbers 0 to 2^w - 1 for each width w that a lookup has. The prover commits to how
// often each entry is looked up, in binary: one row of the table's length for each bit.
type table struct {
	// starts gives each width's first entry.
	starts        map[int]int
	entries, bits int
	// at numbers the commitments, by the chunk of the table that they cover and then by bit.
	at [][]int
}

func (l *layout) newTable() *table {
	t, lookups := &table{starts: map[int]int{}}, 0
	for _, p := range l.parts {
		for _, lookup := range p.Circuit.lowered.Lookups {
			if _, listed := t.starts[lookup.Bits]; !listed {
				t.starts[lookup.Bits] = t.entries
				t.entries += 1 << lookup.Bits
			}
		}
		lookups += p.instances * len(p.Circuit.lookups)
	}
	if lookups == 0 {
		return nil
	}
	t.bits = bits.Len(uint(lookups))
	for from := 0; from < t.entries; from += adviceWidth {
		t.at = append(t.at, l.addSent(min(adviceWidth, t.entries-from), t.bits))
	}
	return t
}

// lookups shows that every value v that is looked up with a width w is an entry (v, w) of the table.
//
// It compares two products at a random (x, y): that of x - y*w - v over all lookups, and that of
// (x - y*w - t)^count over the table's entries. Both are polynomials in x and y that are fixed before
// the point is drawn, and factor uniquely. So they are equal only if every lookup is an entry, and
// otherwise agree at the point with a chance of at most their degree over p.
func (v *verifier) lookups() {
	if v.table == nil {
		return
	}
	v.countsAreBits()
	x, y := v.transcript.Challenge(), v.transcript.Challenge()
	shifted := map[int]fr.Element{}
	for width := range v.table.starts {
		shifted[width] = sub(x, mul(y, field.Int(int64(width))))
	}
	looked := known(one)
	for _, p := range v.parts {
		if len(p.Circuit.lookups) == 0 {
			continue
		}
		root := v.lookedUp(p, shifted)
		both := v.receive(v.prover.multiply(looked, root))
		v.requireProduct("lookups: all statements", looked, root, both)
		looked = both
	}
	v.requireZero("lookups: equal products", looked.minus(v.tabled(shifted)))
}

// countsAreBits requires m * m = m. With other values, a factor 1 + m*(f - 1) could have any root.
func (v *verifier) countsAreBits() {
	t := v.table
	at := v.drawPoint(shapeOf(t.bits, t.entries))
	prover := v.prover.countBits(at)
	sum := v.receive(prover.sum())
	v.claim("counts: squares", sum, t.terms(at)...)
	r, a, b := v.factors("counts", prover, sum, at.shape(), &at)
	v.claim("counts: left factors", a, t.terms(r)...)
	v.requireZero("counts: right factors", a.minus(b))
}

// terms reads the extension of the counts' bits at a point.
func (t *table) terms(at point) (terms []term) {
	rows := vector.Eq(at.rows, t.bits)
	for columns := range slices.Chunk(vector.Eq(at.columns, t.entries), adviceWidth) {
		terms = append(terms, term{at: t.at[len(terms)], weights: rows, columns: columns})
	}
	return terms
}

// lookedUp returns the product over one statement's lookups. Leaves beyond them are 1.
func (v *verifier) lookedUp(p *part, shifted map[int]fr.Element) hidden {
	c := p.Circuit
	constants := make(fr.Vector, len(c.lookups))
	for i, lookup := range c.lowered.Lookups {
		constants[i] = shifted[lookup.Bits]
	}
	root, r, leaves := v.tree("lookups", v.prover.lookupTree(p, constants), shapeOf(p.instances, len(c.lookups)))
	instances, columns := vector.Eq(r.rows, p.instances), vector.Eq(r.columns, len(c.lookups))
	// All weights add up to 1, so the leaves' extension is 1 + sum of weight * (constant - v - 1).
	withoutValues := add(one, mul(instances.Sum(), sub(field.Dot(columns, constants), columns.Sum())))
	v.claimForms("lookups: values", p, instances, listed(c.lookups), columns, known(withoutValues).minus(leaves))
	return root
}

// tabled returns the product over the table. An entry's factor f has a leaf for each bit m_b of its
// count: 1 + m_b * (f^(2^b) - 1), which is linear in that bit.
func (v *verifier) tabled(shifted map[int]fr.Element) hidden {
	t := v.table
	powers := make(fr.Vector, t.entries)
	for width, start := range t.starts {
		f := shifted[width]
		for entry := range 1 << width {
			powers[start+entry] = f
			f = sub(f, one)
		}
	}
	ones, factors := slices.Repeat(fr.Vector{one}, t.entries), make([]fr.Vector, t.bits)
	for bit := range factors {
		factors[bit] = make(fr.Vector, t.entries)
		factors[bit].Sub(powers, ones)
		powers.Mul(powers, powers)
	}
	root, r, leaves := v.tree("table", v.prover.tableTree(factors), shapeOf(t.bits, t.entries))
	rows, columns := vector.Eq(r.rows, t.bits), vector.Eq(r.columns, t.entries)
	var terms []term
	for bit := range factors {
		for chunk, weights := range slices.Collect(slices.Chunk(vector.Product(columns, factors[bit]), adviceWidth)) {
			terms = append(terms, term{at: t.at[chunk][bit : bit+1], weights: rows[bit : bit+1], columns: weights})
		}
	}
	v.claim("table: counts", leaves.minus(known(one)), terms...)
	return root
}

// tree reduces the product of a table's cells to the value of its extension at a random point.
//
// Each layer multiplies the cells of the one below in pairs, which differ in one bit. So its extension
// at a point is the weighted sum of left * right. A sumcheck leaves a value of each, and a random line
// through the two gives one value of the layer below. From the root, the layers gain the columns'
// bits from the lowest, and then the rows' from the highest.
func (v *verifier) tree(name string, prover treeProver, s shape) (root hidden, at point, leaves hidden) {
	root = v.receive(prover.root())
	claim := root
	for layer := range s.rows + s.columns {
		r, left, right := v.factors(name, prover.layer(at), claim, at.shape(), &at)
		x := v.transcript.Challenge()
		claim = left.plus(right.minus(left).times(x))
		if layer < s.columns {
			at = point{columns: append(r.columns, x)}
		} else {
			at = point{rows: append([]fr.Element{x}, r.rows...), columns: r.columns}
		}
	}
	return root, at, claim
}
