package sumcheck

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// relation is the last equation: <onRows, D> + <onPads, P> = value. D is the sum of all rows under the
// coefficients, and P is the pads. Both lists of weights have the opening's length.
type relation struct {
	coefficients   fr.Vector
	onRows, onPads fr.Vector
	value          fr.Element
}

// relate batches the gathered claim and all linear equations under the powers of one challenge.
func (v *verifier) relate(g gathered) *relation {
	powers := field.Powers(v.transcript.Challenge(), 1+len(v.zeros))
	// <columns, D> + rest = 0
	rest := weighted(v.zeros, powers[1:]).minus(g.value)
	r := &relation{coefficients: g.coefficients, onRows: g.columns, onPads: make(fr.Vector, 1<<v.bits), value: mul(rest.constant, minusOne)}
	for _, t := range rest.pads {
		r.onPads[t.index] = add(r.onPads[t.index], t.coeff)
	}
	return r
}

// response is what the prover says of its two masked lists: their blinders, and three of their four
// inner products with the weights. The relation gives the fourth.
type response struct {
	rowsBlinder, padsBlinder fr.Element
	// rowsOnPads is the masked rows under the pads' weights, and so on.
	rowsOnRows, padsOnRows, rowsOnPads fr.Element
}

// folding joins the two lists into one, and the two lists of weights, and scales the generator that
// carries their inner product.
type folding struct{ lists, weights, product fr.Element }

// open is Schnorr's proof of the relation, with its long response compressed.
//
// The prover commits to uniform masks M and N, and states the relation's left side for them. For a
// challenge c, the lists M + c*D and N + c*P are uniform, so anything about them may be shown. Two
// such answers would give D and P, which open the commitments and satisfy the relation.
//
// The two lists are not sent. Their four inner products are fixed first, and are then the coefficients
// of one inner product in two more challenges, which compress proves.
func (v *verifier) open(r *relation) bool {
	t, prover := v.transcript, v.prover.open(r)
	offeredRows, offeredPads, offeredValue := prover.masks()
	rowsMask, padsMask, maskValue := t.Point(offeredRows), t.Point(offeredPads), t.Element(offeredValue)
	c := t.Challenge()
	offered := prover.respond(c)
	rowsBlinder, padsBlinder := t.Element(offered.rowsBlinder), t.Element(offered.padsBlinder)
	rowsOnRows, padsOnRows, rowsOnPads := t.Element(offered.rowsOnRows), t.Element(offered.padsOnRows), t.Element(offered.rowsOnPads)
	padsOnPads := sub(add(maskValue, mul(c, r.value)), rowsOnRows)

	f := folding{lists: t.Challenge(), weights: t.Challenge(), product: t.Challenge()}
	prover.join(f)
	value := add(add(rowsOnRows, mul(f.lists, padsOnRows)), mul(f.weights, add(rowsOnPads, mul(f.lists, padsOnPads))))
	var joined pointSum
	joined.addAll(v.commitments, vector.Scaled(r.coefficients, c))
	joined.add(rowsMask, one)
	joined.add(v.padCommitment, mul(f.lists, c))
	joined.add(padsMask, f.lists)
	joined.add(pedersen.Blinding(), mul(add(rowsBlinder, mul(f.lists, padsBlinder)), minusOne))
	joined.add(pedersen.Product(), mul(f.product, value))
	return v.compress(prover, joined, r.weights(f), f.product)
}

func (r *relation) weights(f folding) fr.Vector {
	joined := slices.Clone(r.onRows)
	vector.AddScaled(joined, r.onPads, f.weights)
	return joined
}

// compress is the inner-product argument of Bulletproofs. It shows that the prover knows a list z
// with q = <z, G> + <z, weights> * scale * U.
//
// Each round halves the lists: z becomes low + x*high, and the generators and weights x*low + high.
// Then q becomes L + x*q + x^2*R, where L and R are the cross terms, sent before x. Three values of x
// give the longer z. The last z is one number, and the check is one sum of points.
func (v *verifier) compress(prover opener, q pointSum, weights fr.Vector, scale fr.Element) bool {
	t := v.transcript
	// folded gives each generator's share of the last one. Rounds go from the highest bit down.
	folded, rounds, factorOfQ := fr.Vector{one}, pointSum{}, one
	for range v.bits {
		offeredLeft, offeredRight := prover.halves()
		left, right := t.Point(offeredLeft), t.Point(offeredRight)
		x := t.Challenge()
		prover.fold(x)
		rounds.scalars = vector.Scaled(rounds.scalars, x)
		rounds.add(left, one)
		rounds.add(right, mul(x, x))
		folded, factorOfQ = foldShares(folded, x), mul(factorOfQ, x)
	}
	minusZ := mul(t.Element(prover.last()), minusOne)
	rounds.addAll(q.points, vector.Scaled(q.scalars, factorOfQ))
	rounds.addAll(pedersen.Generators(len(folded)), vector.Scaled(folded, minusZ))
	rounds.add(pedersen.Product(), mul(minusZ, mul(scale, field.Dot(folded, weights))))
	difference := pedersen.Sum(rounds.points, rounds.scalars)
	return difference.IsInfinity()
}

// foldShares adds one lower bit: the low half of each block gets the factor x.
func foldShares(shares fr.Vector, x fr.Element) fr.Vector {
	next := make(fr.Vector, 0, 2*len(shares))
	for _, share := range shares {
		next = append(next, mul(share, x), share)
	}
	return next
}

// pointSum is a sum of multiples of points, not yet computed.
type pointSum struct {
	points  []pedersen.Point
	scalars fr.Vector
}

func (s *pointSum) add(p pedersen.Point, scalar fr.Element) {
	s.points, s.scalars = append(s.points, p), append(s.scalars, scalar)
}

func (s *pointSum) addAll(points []pedersen.Point, scalars fr.Vector) {
	s.points, s.scalars = append(s.points, points...), append(s.scalars, scalars...)
}
