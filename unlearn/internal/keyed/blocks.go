package keyed

import (
	"errors"
	"fmt"
	"math"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// block adds the owner's key as the circuits take it. A key that is no point is never enrolled.
func (s *Scheme) block(b scheme.Block) round.Block {
	point, _ := b.Owner.Point()
	return round.Block{Key: point, Number: b.Number, Rows: b.Rows, State: b.State}
}

// advance needs no key, which only the signature check of a real proof reads.
func (s *Scheme) advance(b scheme.Block, state scheme.State, r scheme.Request) (round.Transition, error) {
	return s.Advance(s.ledger.Project, round.Block{Number: b.Number, Rows: b.Rows}, state, r)
}

// Commit starts the block's ratchet. One empty request rounds the rows and erases the absent ones.
func (s *Scheme) Commit(b scheme.Block, rows []models.Row) (scheme.State, field.Element, error) {
	ratchet := scheme.NewSeed()
	first, err := s.advance(b, scheme.State{Rows: rows, Secret: ratchet[:]}, scheme.Request{})
	return first.State, first.Mark, err
}

// Check runs the block through the apply circuit.
func (s *Scheme) Check(b scheme.Block, state scheme.State) error {
	moved, err := s.advance(b, state, scheme.Request{})
	if err != nil {
		return fmt.Errorf("block %d cannot be proved: %w", b.Number, err)
	}
	if len(state.Rows) != b.Rows || moved.Before != b.State {
		return fmt.Errorf("the rows of block %d are not those that she committed to", b.Number)
	}
	return nil
}

// Apply marks a request by the block's commitment after it.
func (s *Scheme) Apply(b scheme.Block, state scheme.State, r scheme.Request) (scheme.Transition, error) {
	moved, err := s.advance(b, state, r)
	return moved.Transition, err
}

// Sign signs the message that the apply circuit computes.
func (s *Scheme) Sign(owner eddsa.Secret, b scheme.Block, state scheme.State, r *scheme.Request) (scheme.Transition, error) {
	moved, err := s.advance(b, state, *r)
	if err == nil {
		signature := owner.Sign(moved.Message)
		r.Seal = signature[:]
	}
	return moved.Transition, err
}

// Verify checks the signature as the apply circuit will.
func (s *Scheme) Verify(b scheme.Block, state scheme.State, r scheme.Request) (scheme.Transition, error) {
	moved, err := s.advance(b, state, r)
	if err == nil && !b.Owner.Verify(moved.Message, round.SignatureOf(r)) {
		err = errors.New("holds a mask that its owner did not sign for this round")
	}
	return moved.Transition, err
}

// Follow tries no change first. Commitments bind, so a candidate that gives the mark gives the true
// state. The ratchet moves on whichever request it was.
func (s *Scheme) Follow(b scheme.Block, state scheme.State, mark field.Element, candidates []scheme.Request) (scheme.State, bool) {
	for _, r := range append([]scheme.Request{{}}, candidates...) {
		if moved, err := s.advance(b, state, r); err == nil && moved.Mark == mark {
			return moved.State, true
		}
	}
	return round.Stepped(s.ledger.Project, state, state.Rows), false
}

// DescribeState is the ratchet and the rows.
func (s *Scheme) DescribeState(c *codec.Codec, state *scheme.State) {
	fixed(c, &state.Secret, len(round.Ratchet{}))
	scheme.DescribeRows(c, s.Learner, &state.Rows)
}

// DescribeRequest is the round, the masks and the signature.
func (s *Scheme) DescribeRequest(c *codec.Codec, r *scheme.Request) {
	c.Int(&r.Round, math.MaxInt32)
	codec.List(c, &r.Masks, func(masks *map[string][]bool) { scheme.DescribeMasks(c, s.Learner, masks) })
	fixed(c, &r.Seal, len(eddsa.Signature{}))
}

// fixed is n bytes, which are zeros if there are none yet.
func fixed(c *codec.Codec, b *[]byte, n int) {
	sized := make([]byte, n)
	copy(sized, *b)
	c.Fixed(sized)
	if c.Reading() {
		*b = sized
	}
}
