package gnark

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
)

const (
	// MaxCeremonyBytes limits a transcript.
	MaxCeremonyBytes = 4 << 30
	maxNameBytes     = 200
	maxCircuits      = 16
)

// Ceremony is the transcript of a Groth16 set-up by several parties, for one or more circuits.
// The keys are sound if the powers of tau are, and one contributor forgot her secret.
type Ceremony struct {
	ptau    [64]byte
	digests [][32]byte
	turns   []turn // the first is the starting point, which holds no secret
}

type turn struct {
	name   string
	states []phase2 // by circuit
}

// Contribution is one party's turn. Its receipt is a hash of the transcript up to that turn.
type Contribution struct {
	Name    string
	Receipt [32]byte
}

func (p *PowersOfTau) origins(circuits []*Circuit) ([]origin, error) {
	if len(circuits) == 0 || len(circuits) > maxCircuits {
		return nil, fmt.Errorf("a ceremony serves 1 to %d circuits", maxCircuits)
	}
	origins := make([]origin, len(circuits))
	for i, c := range circuits {
		s, ok := c.system.(*groth16System)
		if !ok {
			return nil, errors.New("PLONK needs no ceremony; set it up from the powers of tau alone")
		}
		if err := p.covers(c); err != nil {
			return nil, err
		}
		origins[i] = origin{groth16System: s, file: p.file}
	}
	return origins, nil
}

// BeginCeremony starts a transcript. It involves no secret.
func BeginCeremony(p *PowersOfTau, circuits ...*Circuit) (*Ceremony, error) {
	origins, err := p.origins(circuits)
	if err != nil {
		return nil, err
	}
	c := &Ceremony{ptau: p.Hash(), turns: make([]turn, 1)}
	for i, o := range origins {
		c.digests, c.turns[0].states = append(c.digests, circuits[i].digest), append(c.turns[0].states, o.start())
	}
	return c, nil
}

// Contribute checks the earlier turns, mixes in secrets from crypto/rand, and forgets them.
func (c *Ceremony) Contribute(name string) (Contribution, error) {
	if name == "" || len(name) > maxNameBytes {
		return Contribution{}, fmt.Errorf("a contributor's name has 1 to %d bytes", maxNameBytes)
	}
	if err := c.verifyTurns(); err != nil {
		return Contribution{}, err
	}
	next := turn{name: name}
	for _, state := range c.turns[len(c.turns)-1].states {
		next.states = append(next.states, state.contributed())
	}
	c.turns = append(c.turns, next)
	return c.Contributions()[len(c.turns)-2], nil
}

// Contributions lists the turns so far. The names are what the contributors said, and prove nothing.
func (c *Ceremony) Contributions() (list []Contribution) {
	hash := sha256.New()
	hash.Write(codec.Encode(c.describeHeader))
	for i := range c.turns {
		if hash.Write(codec.Encode(c.turns[i].describe)); i > 0 {
			list = append(list, Contribution{c.turns[i].name, [32]byte(hash.Sum(nil))})
		}
	}
	return list
}

func (c *Ceremony) verifyTurns() error {
	for t := 1; t < len(c.turns); t++ {
		for i := range c.digests {
			previous, next := &c.turns[t-1].states[i], &c.turns[t].states[i]
			if len(previous.Sigmas) != len(next.Sigmas) || previous.Verify(&next.Phase2) != nil {
				return verdict.Refusef("contribution %d does not follow from the one before; go back to the transcript before it", t)
			}
			if slices.ContainsFunc(c.turns[:t], func(earlier turn) bool { return next.repeats(&earlier.states[i]) }) {
				return verdict.Refusef("contribution %d adds no secret; go back to the transcript before it", t)
			}
		}
	}
	return nil
}

// repeats reports whether one of the secrets is, up to sign, what it was in an earlier state. The
// turns between them then add nothing, however well they are proved.
func (p *phase2) repeats(earlier *phase2) bool {
	now, then := &p.Parameters.G2, &earlier.Parameters.G2
	sameSigma := len(now.Sigma) > 0 && slices.EqualFunc(now.Sigma, then.Sigma, groth16.SameUpToSign)
	return sameSigma || groth16.SameUpToSign(now.Delta, then.Delta)
}

// Finish verifies the whole transcript against the file and the circuits, and returns their keys,
// the same on every run. With a single contribution they are marked as development keys.
func (c *Ceremony) Finish(p *PowersOfTau, circuits ...*Circuit) ([]*ProvingKey, error) {
	switch {
	case p.Hash() != c.ptau:
		return nil, verdict.Refusef("the ceremony began from another powers-of-tau file, whose hash starts with %.8x", c.ptau)
	case !slices.EqualFunc(c.digests, circuits, func(d [32]byte, c *Circuit) bool { return d == c.digest }):
		return nil, verdict.Refusef("the ceremony is for other circuits")
	case len(c.turns) < 2:
		return nil, verdict.Refusef("the ceremony has no contribution yet, so anyone could forge proofs")
	}
	if err := c.verifyTurns(); err != nil {
		return nil, err
	}
	origins, err := p.origins(circuits)
	if err != nil {
		return nil, err
	}
	first, last := c.turns[0].states, c.turns[len(c.turns)-1].states
	keys := make([]*ProvingKey, len(circuits))
	for i, o := range origins {
		if !o.startsAt(&first[i]) {
			return nil, verdict.Refusef("the ceremony's starting point is not that of this circuit and file")
		}
		prover, verifier, err := o.keys(first[i], last[i])
		if err != nil {
			return nil, err
		}
		keys[i] = circuits[i].newKey(prover, verifier, len(c.turns) == 2)
	}
	return keys, nil
}
