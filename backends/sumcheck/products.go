package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/ir"
)

// productWeights weighs the entries of a matrix in every instance.
type productWeights struct{ instances, rows, columns fr.Vector }

func (v *verifier) drawWeights(instances, rows, columns int) productWeights {
	draw := func(n int) fr.Vector { return vector.Eq(v.transcript.Challenges(vector.Bits(n)), n) }
	return productWeights{instances: draw(instances), rows: draw(rows), columns: draw(columns)}
}

// entries gives one instance's weights, row by row.
func (w productWeights) entries() fr.Vector {
	all := make(fr.Vector, len(w.rows)*len(w.columns))
	for i := range w.rows {
		row := all[i*len(w.columns):][:len(w.columns)]
		row.ScalarMul(w.columns, &w.rows[i])
	}
	return all
}

// matrixProducts shows that every product's result is right in every instance, and that every carried
// matrix ends each run as its start plus that run's increments. Each is an equation between two
// tables, and is checked at a random point of their extensions.
func (v *verifier) matrixProducts(p *part) {
	c := p.Circuit
	for i := range c.products {
		m := &c.products[i]
		w := v.drawWeights(p.instances, m.Rows, m.Columns)
		sum := v.weighProduct("product", p, m, w)
		v.claimForms("product: result", p, w.instances, listed(m.result), w.entries(), sum)
	}
	for i := range c.matrices {
		m := &c.matrices[i]
		byRun := v.drawWeights(len(p.Runs), m.Rows, m.Columns)
		w := productWeights{rows: byRun.rows, columns: byRun.columns}
		for run, length := range p.Runs {
			w.instances = append(w.instances, slices.Repeat(byRun.instances[run:run+1], length)...)
		}
		increments := v.weighProduct("increment", p, &m.product, w)
		end := p.portTerm(c.carryOf(m.op), byRun)
		byRun.instances = vector.Scaled(byRun.instances, minusOne)
		v.claim("carried: end", increments, end, p.portTerm(m.op, byRun))
	}
}

// weighProduct returns the weighted sum of the entries of left * right, over all instances (Thaler).
//
// That is the sum, over instances i and inner positions k, of a(i, k) * b(i, k), where a is left's
// rows under their weights, times the instance's weight, and b is right's columns under theirs.
// A sumcheck leaves one value of each, and those are again weighted sums of a matrix's entries.
func (v *verifier) weighProduct(name string, p *part, m *product, w productWeights) hidden {
	prover := v.prover.product(p, m, w)
	sum := v.receive(prover.sum())
	r, a, b := v.factors(name, prover, sum, shapeOf(p.instances, m.Inner), nil)
	instances, inner := vector.Eq(r.rows, p.instances), vector.Eq(r.columns, m.Inner)
	v.claimFactor(name+": left", p, m.left, productWeights{instances: vector.Product(instances, w.instances), rows: w.rows, columns: inner}, a)
	v.claimFactor(name+": right", p, m.right, productWeights{instances: instances, rows: inner, columns: w.columns}, b)
	return sum
}

// claimFactor holds a weighted sum of a factor's entries to a value.
//
// A carried matrix is its run's start plus the increments of the earlier instances in that run. So
// each start has the weight of its whole run, and each increment that of the later instances. An
// increment's own factors are never carried, so this recurs once at most.
func (v *verifier) claimFactor(name string, p *part, f factor, w productWeights, value hidden) {
	if f.carried == nil {
		v.claimForms(name, p, w.instances, listed(f.forms), w.entries(), value)
		return
	}
	if f.carried.Transposed {
		w.rows, w.columns = w.columns, w.rows
	}
	later := productWeights{instances: make(fr.Vector, p.instances), rows: w.rows, columns: w.columns}
	starts := productWeights{instances: make(fr.Vector, len(p.Runs)), rows: w.rows, columns: w.columns}
	first := 0
	for run, length := range p.Runs {
		for i := first + length - 1; i >= first; i-- {
			later.instances[i] = starts.instances[run]
			starts.instances[run] = add(starts.instances[run], w.instances[i])
		}
		first += length
	}
	m := &p.Circuit.matrices[p.Circuit.matrixOf(f.carried.Op)]
	increments := v.weighProduct("increment", p, &m.product, later)
	v.claim("carried: start", value.minus(increments), p.portTerm(m.op, starts))
}

// portTerm weighs a carried matrix at the starts or the ends of the runs.
func (p *part) portTerm(op ir.Value, byRun productWeights) term {
	t := term{columns: byRun.columns}
	for run := range p.Runs {
		for row := range byRun.rows {
			t.at = append(t.at, p.portRow(op, run, row))
			t.weights = append(t.weights, mul(byRun.instances[run], byRun.rows[row]))
		}
	}
	return t
}

// carryOf finds the operation that gives a carried input its increment.
func (c *Circuit) carryOf(carried ir.Value) ir.Value {
	isCarry := func(op ir.Op) bool { return op.Kind == ir.Carry && op.Args[0] == carried }
	return ir.Value(slices.IndexFunc(c.lowered.Source.Ops(), isCarry))
}
