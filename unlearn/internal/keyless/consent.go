package keyless

import (
	"crypto/subtle"
	"math/big"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// challengeBytes keeps a challenge below the orders of both groups.
const challengeBytes = 31

// Consent proves that some commitments all open to zero, or that the trainer knows their owner's
// signature on them, and does not show which. It is the OR of two proofs of a logarithm (Cramer,
// Damgård and Schoenmakers): the two challenges must XOR to the hash, so only one can be chosen.
type Consent struct {
	// R is that of her signature, or a dummy.
	R                              [32]byte
	ZeroChallenge, SignedChallenge [challengeBytes]byte
	ZeroResponse                   field.Element
	SignedResponse                 [32]byte
}

func (p *Consent) describe(c *codec.Codec) {
	c.Fixed(p.R[:])
	c.Fixed(p.ZeroChallenge[:])
	c.Fixed(p.SignedChallenge[:])
	c.Element(&p.ZeroResponse)
	c.Fixed(p.SignedResponse[:])
}

// Slot is the place of one kind of one block's request in a round.
type Slot struct {
	// Context names the round and the place, and Message is what the owner would have signed.
	Context, Message [32]byte
	Owner            eddsa.PublicKey
	Commitments      []sumcheck.Commitment
}

// weight joins the commitments into one, which opens to zero only if all do. The message covers them.
func (s *Slot) weight() field.Element {
	return domain.Element("zkuc/consent-weight/1", s.Context[:], s.Message[:])
}

// hash is the challenge for the first messages that go with the proof's challenges and responses.
func (s *Slot) hash(p *Consent) (challenge [challengeBytes]byte, ok bool) {
	signed, ok := s.Owner.Signed(p.R, s.Message)
	if !ok {
		return challenge, false
	}
	ofSigned, ok := signed.Announcement(number(p.SignedChallenge), p.SignedResponse)
	joined, weight := s.Commitments[0], s.weight()
	for _, c := range s.Commitments[1:] {
		joined = joined.Times(weight).Plus(c)
	}
	minusC := field.Big(new(big.Int).Neg(number(p.ZeroChallenge)))
	ofZero := sumcheck.Commit(ir.Vector{}, p.ZeroResponse).Commitment.Plus(joined.Times(minusC)).Bytes()
	h := domain.Hash("zkuc/consent/1", s.Context[:], s.Message[:], s.Owner[:], p.R[:], ofZero[:], ofSigned[:])
	return [challengeBytes]byte(h[:]), ok
}

func number(challenge [challengeBytes]byte) *big.Int { return new(big.Int).SetBytes(challenge[:]) }

func xor(a, b [challengeBytes]byte) [challengeBytes]byte {
	subtle.XORBytes(a[:], a[:], b[:])
	return a
}

// Holds verifies a proof.
func (s *Slot) Holds(p *Consent) bool {
	challenge, ok := s.hash(p)
	return ok && challenge == xor(p.ZeroChallenge, p.SignedChallenge)
}

// blank has random responses. With its challenge at 0, a branch's response serves as its nonce.
func blank(r [32]byte) (p Consent, chosen [challengeBytes]byte) {
	seed := scheme.NewSeed()
	return Consent{R: r, ZeroResponse: field.Random(), SignedResponse: eddsa.RandomResponse()}, [challengeBytes]byte(seed[:])
}

// ProveZero takes the commitments' blinders, and the seed of a dummy R.
func (s *Slot) ProveZero(blinders []field.Element, dummy [32]byte) Consent {
	p, chosen := blank(eddsa.DummyR(dummy))
	p.SignedChallenge = chosen
	challenge, _ := s.hash(&p) // an enrolled key is valid
	p.ZeroChallenge = xor(challenge, chosen)
	joined, weight := field.Element{}, s.weight()
	for _, blinder := range blinders {
		joined.Mul(&joined, &weight).Add(&joined, &blinder)
	}
	c := field.Big(number(p.ZeroChallenge))
	p.ZeroResponse.Add(&p.ZeroResponse, c.Mul(&c, &joined))
	return p
}

// ProveSigned takes a signature that has been verified.
func (s *Slot) ProveSigned(signature eddsa.Signature) Consent {
	p, chosen := blank([32]byte(signature[:32]))
	p.ZeroChallenge = chosen
	challenge, _ := s.hash(&p) // the key and R are valid
	p.SignedChallenge = xor(challenge, chosen)
	p.SignedResponse = signature.Respond(p.SignedResponse, number(p.SignedChallenge))
	return p
}
