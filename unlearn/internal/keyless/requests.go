package keyless

import (
	"errors"
	"fmt"
	"math"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Seal is what an owner adds to her masks: for each kind, the seed of its blinders and her signature.
type Seal [Kinds]struct {
	Seed      [seedBytes]byte
	Signature eddsa.Signature
}

func (s *Seal) describe(c *codec.Codec) {
	for kind := range s {
		c.Fixed(s[kind].Seed[:])
		c.Fixed(s[kind].Signature[:])
	}
}

// SealOf is zero for a request that has not been signed.
func SealOf(r scheme.Request) (s Seal) {
	_ = codec.Decode(r.Seal, s.describe) // only the empty seal of a draft fails
	return s
}

// DescribeRequest is the round, the masks and the seal.
func (s *Scheme) DescribeRequest(c *codec.Codec, r *scheme.Request) {
	c.Int(&r.Round, math.MaxInt32)
	codec.List(c, &r.Masks, func(masks *map[string][]bool) { scheme.DescribeMasks(c, s.Learner, masks) })
	seal := SealOf(*r)
	seal.describe(c)
	if c.Reading() {
		r.Seal = codec.Encode(seal.describe)
	}
}

// Bits gives a request's bits of each kind, for each group of a block's rows. A kind that the spec
// lacks has no groups.
func (c *Circuits) Bits(rows int, r scheme.Request) (bits [Kinds][]ir.Vector) {
	for kind, width := range c.Widths {
		for range c.groups(rows) * min(width, 1) {
			bits[kind] = append(bits[kind], ir.Vector{Small: make([]int64, c.GroupRows*width)})
		}
	}
	for row, masks := range r.Masks[:min(len(r.Masks), rows)] {
		forget, flips := c.RequestBits(masks)
		for kind, own := range [Kinds][]int64{forget, flips} {
			if len(own) > 0 {
				copy(bits[kind][row/c.GroupRows].Small[row%c.GroupRows*len(own):], own)
			}
		}
	}
	return bits
}

// Shown is what a round shows of a block's request: a hash of each kind's commitments.
type Shown [Kinds]field.Element

func shownOf(points []Point) field.Element { return digest("zkuc/request-bits/1", points) }

func (s Shown) mark() field.Element {
	return domain.Element("zkuc/request-mark/1", s[Forget].Marshal(), s[Flips].Marshal())
}

func (s *Scheme) shown(b scheme.Block, r scheme.Request) (shown Shown) {
	seal := SealOf(r)
	for kind, groups := range s.Bits(b.Rows, r) {
		var points []Point
		for i, bits := range groups {
			points = append(points, sumcheck.Commit(bits, Blinder(seal[kind].Seed[:], i)).Commitment.Bytes())
		}
		shown[kind] = shownOf(points)
	}
	return shown
}

// message is what the owner signs. Forgetting twice changes nothing, and a second XOR undoes the first,
// so only flips are tied to a round.
func (s *Scheme) message(id ledger.BlockID, kind Kind, shown field.Element, round int) [32]byte {
	if kind == Forget {
		round = 0
	}
	parts := [][]byte{s.Ledger.Project[:], domain.Number(id.Number), domain.Number(int(kind)), domain.Number(round), shown.Marshal()}
	return domain.Hash("zkuc/request/2", parts...)
}

func idOf(b scheme.Block) ledger.BlockID { return ledger.BlockID{Owner: b.Owner, Number: b.Number} }

// Apply marks a request by its commitments, so the mark does not depend on the block's state.
func (s *Scheme) Apply(b scheme.Block, state scheme.State, r scheme.Request) (moved scheme.Transition, err error) {
	moved.Secret = state.Secret
	if moved.Rows, err = s.Masked(state.Rows, r); err == nil && r.Seal != nil {
		moved.Mark = s.shown(b, r).mark()
	}
	return moved, err
}

// Sign draws new blinders, so only twins share a commitment: that to their forgetting.
func (s *Scheme) Sign(owner eddsa.Secret, b scheme.Block, state scheme.State, r *scheme.Request) (scheme.Transition, error) {
	seal := SealOf(*r)
	if r.Seal == nil {
		seal[Forget].Seed = scheme.NewSeed()
	}
	seal[Flips].Seed = scheme.NewSeed()
	r.Seal = codec.Encode(seal.describe)
	for kind, shown := range s.shown(b, *r) {
		seal[kind].Signature = owner.SignSchnorr(s.message(idOf(b), Kind(kind), shown, r.Round))
	}
	r.Seal = codec.Encode(seal.describe)
	return s.Apply(b, state, *r)
}

// Verify also refuses commitments that a round has shown, since showing them twice would tell that
// they are no dummies.
func (s *Scheme) Verify(b scheme.Block, state scheme.State, r scheme.Request) (scheme.Transition, error) {
	seal := SealOf(r)
	for kind, shown := range s.shown(b, r) {
		if !b.Signer.VerifySchnorr(s.message(idOf(b), Kind(kind), shown, r.Round), seal[kind].Signature) {
			return scheme.Transition{}, errors.New("holds a mask that its owner did not sign for this round")
		}
		if round := s.firstShowing(idOf(b), Kind(kind), shown); round > 0 {
			return scheme.Transition{}, fmt.Errorf("was applied in round %d already; `zkuc owner check` shows her that", round)
		}
	}
	return s.Apply(b, state, r)
}
