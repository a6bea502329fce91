package sumcheck

import "github.com/zkuc/zkuc/backends/sumcheck/internal/vector"

// constraints shows that every instance satisfies every constraint.
//
// The table of A*B - C has a row for each instance and a column for each constraint, and zeros beyond
// them. If it is not all zero, its extension is zero at a random point with a chance of at most
// (rows + columns)/p. The prover gives that point's value of A*B, which must then be that of C.
// Linear constraints need no sumcheck: the extension of their table is itself a claim.
func (v *verifier) constraints(p *part) {
	c := p.Circuit
	at := v.drawPoint(shapeOf(p.instances, len(c.quadratic)))
	instances := vector.Eq(at.rows, p.instances)
	linear := vector.Eq(v.transcript.Challenges(vector.Bits(len(c.linear))), len(c.linear))
	v.claimForms("linear constraints", p, instances, listed(c.linear), linear, hidden{})

	prover := v.prover.constraints(p, at)
	sum := v.receive(prover.sum())
	outputs := func(i int) form { return c.quadratic[i].C }
	v.claimForms("constraints: outputs", p, instances, outputs, vector.Eq(at.columns, len(c.quadratic)), sum)

	r, a, b := v.factors("constraints", prover, sum, at.shape(), &at)
	instances, columns := vector.Eq(r.rows, p.instances), vector.Eq(r.columns, len(c.quadratic))
	v.claimForms("constraints: left factors", p, instances, func(i int) form { return c.quadratic[i].A }, columns, a)
	v.claimForms("constraints: right factors", p, instances, func(i int) form { return c.quadratic[i].B }, columns, b)
}
