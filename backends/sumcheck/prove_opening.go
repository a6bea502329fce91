package sumcheck

import (
	"maps"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// secretList is a list with the blinder of its commitment.
type secretList struct {
	values  fr.Vector
	blinder fr.Element
}

func randomList(n int) secretList {
	list := secretList{values: make(fr.Vector, n), blinder: field.Random()}
	for i := range list.values {
		list.values[i] = field.Random()
	}
	return list
}

func (l secretList) commit() pedersen.Point { return pedersen.CommitElements(l.values, l.blinder) }

func (l *secretList) addScaled(other secretList, factor fr.Element) {
	vector.AddScaled(l.values, other.values, factor)
	l.blinder = add(l.blinder, mul(other.blinder, factor))
}

// masking implements opener. Its masks are drawn for one proof, and meet one challenge.
type masking struct {
	*relation
	rows, pads secretList
	// maskedRows and maskedPads start as the masks.
	maskedRows, maskedPads secretList

	z, weights, shares fr.Vector
	scale              fr.Element
	generators         []pedersen.Point
}

func (p *honest) open(r *relation) opener {
	m := &masking{relation: r, pads: p.pads, maskedRows: randomList(len(r.onRows)), maskedPads: randomList(len(r.onPads))}
	m.rows.values = make(fr.Vector, len(r.onRows))
	byWidth := map[int]term{}
	for number, o := range p.openings {
		t := byWidth[len(o.values.Small)]
		byWidth[len(o.values.Small)] = term{at: append(t.at, number), weights: append(t.weights, r.coefficients[number])}
		m.rows.blinder = add(m.rows.blinder, mul(o.blinder, r.coefficients[number]))
	}
	for _, sum := range p.combine(slices.Collect(maps.Values(byWidth))) {
		vector.AddScaled(m.rows.values, sum, one)
	}
	return m
}

func (m *masking) masks() (rows, pads pedersen.Point, value fr.Element) {
	value = add(field.Dot(m.onRows, m.maskedRows.values), field.Dot(m.onPads, m.maskedPads.values))
	return m.maskedRows.commit(), m.maskedPads.commit(), value
}

func (m *masking) respond(c fr.Element) response {
	m.maskedRows.addScaled(m.rows, c)
	m.maskedPads.addScaled(m.pads, c)
	return m.response()
}

func (m *masking) response() response {
	rows, pads := m.maskedRows, m.maskedPads
	return response{
		rowsBlinder: rows.blinder, padsBlinder: pads.blinder,
		rowsOnRows: field.Dot(rows.values, m.onRows), padsOnRows: field.Dot(pads.values, m.onRows), rowsOnPads: field.Dot(rows.values, m.onPads),
	}
}

func (m *masking) join(f folding) {
	m.z = slices.Clone(m.maskedRows.values)
	vector.AddScaled(m.z, m.maskedPads.values, f.lists)
	m.weights, m.shares, m.scale = m.relation.weights(f), fr.Vector{one}, f.product
	m.generators = pedersen.Generators(len(m.z))
}

// halves does not fold the generators in each round, which would take a full multiplication each. A
// folded generator is a sum of earlier ones under the shares, so a cross term is one sum over half of those.
func (m *masking) halves() (left, right pedersen.Point) {
	n := len(m.z) / 2
	cross := func(z, weights fr.Vector, offset int) pedersen.Point {
		var sum pointSum
		for block, share := range m.shares {
			sum.addAll(m.generators[2*n*block+offset:][:n], vector.Scaled(z, share))
		}
		sum.add(pedersen.Product(), mul(m.scale, field.Dot(z, weights)))
		return pedersen.Sum(sum.points, sum.scalars)
	}
	return cross(m.z[:n], m.weights[n:], n), cross(m.z[n:], m.weights[:n], 0)
}

// foldedAtOnce generators share their doublings, which makes folding them worth its cost.
const foldedAtOnce = 16

func (m *masking) fold(x fr.Element) {
	n := len(m.z) / 2
	vector.AddScaled(m.z[:n], m.z[n:], x)
	vector.AddScaled(m.weights[n:], m.weights[:n], x)
	m.z, m.weights, m.shares = m.z[:n], m.weights[n:], foldShares(m.shares, x)
	if len(m.shares) == foldedAtOnce && n >= foldedAtOnce {
		m.generators, m.shares = pedersen.Fold(m.generators, m.shares), fr.Vector{one}
	}
}

func (m *masking) last() fr.Element { return m.z[0] }
