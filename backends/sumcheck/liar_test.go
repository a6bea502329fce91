package sumcheck

import (
	"maps"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/internal/testkit"
)

// liar answers as the honest prover would for a witness that may be false, but shifts some of its
// hidden messages. It keeps its randomness, so that a second attempt meets the same challenges up to
// the first shift. That lets it aim a lie, as a real cheat could.
type liar struct {
	*honest
	padded   pedersen.Point
	shifts   map[int]fr.Element // by the message's pad
	revealed fr.Element         // the shift of the one message that has no pad
	// lastFactor is b(r) of the batch of products in the latest attempt.
	lastFactor fr.Element
	// hurried leaves out the costly end of the proof, where only the checks are wanted.
	hurried bool
}

func newLiar(p *honest) *liar { return &liar{honest: p, padded: p.padCommitment()} }

func liarFor(witnesses ...*Witness) *liar { return newLiar(testkit.Must(newProver(witnesses))) }

func (l *liar) padCommitment() pedersen.Point { return l.padded }

func (l *liar) pad(index int) fr.Element { return add(l.honest.pad(index), l.shifts[index]) }

// multiply is on the true values, so that one shift changes one message.
func (l *liar) multiply(a, b hidden) fr.Element {
	truth := func(h hidden) fr.Element {
		for _, t := range h.pads {
			h.constant = add(h.constant, mul(t.coeff, l.pad(t.index)))
		}
		return h.constant
	}
	return mul(truth(a), truth(b))
}

func (l *liar) open(r *relation) opener {
	if l.hurried {
		return silent{}
	}
	return l.honest.open(r)
}

type shiftedEnd struct {
	sumProver
	*liar
}

func (l *liar) innerProduct(a, b []hidden) sumProver {
	return shiftedEnd{l.honest.innerProduct(a, b), l}
}

func (s shiftedEnd) ends() (a, b fr.Element) {
	a, s.lastFactor = s.sumProver.ends()
	return add(a, s.revealed), s.lastFactor
}

// shifted returns a liar that also changes these messages by these amounts.
func (l *liar) shifted(more map[int]fr.Element) *liar {
	next := *l
	next.shifts = maps.Clone(more)
	maps.Copy(next.shifts, l.shifts)
	return &next
}

// attempt runs the verifier's own code against a prover. The filter may be nil.
func attempt(l *layout, p prover, filter func(check) bool) error {
	return (&verifier{layout: l, transcript: transcript.Writer(), prover: p, filter: filter}).run(testContext)
}

// failure is a check that does not hold, with its place among all checks and how far it is off.
type failure struct {
	check
	place int
	off   fr.Element
}

// failures lists the checks that the liar's messages break.
func (l *liar) failures() (all []failure) {
	place := 0
	l.hurried = true
	_ = attempt(l.layout, l, func(c check) bool { // a hurried proof never holds
		a, b, product := l.valueOf(c.triple.a), l.valueOf(c.triple.b), l.valueOf(c.triple.c)
		ofClaim := sub(l.valueOf(c.claim.value), l.evaluate(c.claim.terms))
		if off := add(add(l.valueOf(c.zero), ofClaim), sub(mul(a, b), product)); !off.IsZero() {
			all = append(all, failure{check: c, place: place, off: off})
		}
		place++
		return true
	})
	l.hurried = false
	return all
}

// mends lists the shifts of one late message, or of both factors, that would make the check hold.
func (l *liar) mends(f failure) (all []map[int]fr.Element) {
	a, b := l.valueOf(f.triple.a), l.valueOf(f.triple.b)
	// A shift of a message is the opposite shift of its pad.
	slopes := map[int]fr.Element{}
	for _, t := range f.zero.plus(f.claim.value).plus(f.triple.a.times(b)).plus(f.triple.b.times(a)).pads {
		slopes[t.index] = add(slopes[t.index], t.coeff)
	}
	latest := slices.Sorted(maps.Keys(slopes))
	for _, index := range latest[max(len(latest)-2, 0):] {
		if _, taken := l.shifts[index]; !taken {
			slope := slopes[index]
			all = append(all, map[int]fr.Element{index: *slope.Div(&f.off, &slope)})
		}
	}
	if root := l.valueOf(f.triple.c); len(f.triple.a.pads) == 1 && a == b && root.Sqrt(&root) != nil {
		all = append(all, map[int]fr.Element{f.triple.a.pads[0].index: sub(root, a), f.triple.b.pads[0].index: sub(root, b)})
	}
	return all
}
