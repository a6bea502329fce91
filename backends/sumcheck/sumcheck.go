package sumcheck

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
)

// A table has a row for each instance, and is read as a multilinear polynomial in the bits of a row's
// and a column's number. A point gives those bits' coordinates, the lowest first.
type point struct{ rows, columns []fr.Element }

// shape counts the coordinates.
type shape struct{ rows, columns int }

func shapeOf(rows, columns int) shape {
	return shape{rows: vector.Bits(rows), columns: vector.Bits(columns)}
}

func (p point) shape() shape { return shape{rows: len(p.rows), columns: len(p.columns)} }

// inRound returns the coordinate that a round binds: the rows' from the lowest, then the columns'
// from the highest.
func (p point) inRound(round int) *fr.Element {
	if round < len(p.rows) {
		return &p.rows[round]
	}
	return &p.columns[len(p.rows)+len(p.columns)-1-round]
}

func (v *verifier) drawPoint(s shape) point {
	return point{rows: v.transcript.Challenges(s.rows), columns: v.transcript.Challenges(s.columns)}
}

var half = *new(fr.Element).Inverse(new(fr.Element).SetUint64(2))

// sumcheck reduces "the sum of a(x) * b(x) over all cells is claim" to "a(r) * b(r) is the result",
// at a random point r. If at is not nil, each cell has the weight eq(at, x).
//
// In each round the prover gives the quadratic t(X) that remains when one variable is left free and
// the rest are summed. A plain sum needs t(0) + t(1) = claim. A weighted one leaves that variable's
// own factor out, and needs (1-e)*t(0) + e*t(1) = claim for its coordinate e (Gruen). Either equation
// gives t's constant term, so that is never sent, and no round can fail. If the claim is false, t is
// not the true quadratic, and the next claim t(r) is false but for 2 of the p values of r.
//
// With no rounds, the result is the claim itself.
func (v *verifier) sumcheck(prover sumProver, claim hidden, s shape, at *point) (r point, result hidden) {
	r = point{rows: make([]fr.Element, s.rows), columns: make([]fr.Element, s.columns)}
	for round := range s.rows + s.columns {
		offeredLinear, offeredSquare := prover.round()
		linear := v.receive(offeredLinear)
		square := v.receive(offeredSquare)
		constant := claim.minus(linear.plus(square)).times(half)
		if at != nil {
			constant = claim.minus(linear.plus(square).times(*at.inRound(round)))
		}
		x := v.transcript.Challenge()
		prover.bind(x)
		*r.inRound(round) = x
		claim = constant.plus(linear.times(x)).plus(square.times(mul(x, x)))
	}
	return r, claim
}

// factors finishes a sumcheck: it receives a(r) and b(r), and requires their product. The caller
// must then hold both to what they stand for.
func (v *verifier) factors(name string, prover sumProver, claim hidden, s shape, at *point) (r point, a, b hidden) {
	r, result := v.sumcheck(prover, claim, s, at)
	offeredA, offeredB := prover.ends()
	a = v.receive(offeredA)
	b = v.receive(offeredB)
	v.requireProduct(name+": sumcheck", a, b, result)
	return r, a, b
}
