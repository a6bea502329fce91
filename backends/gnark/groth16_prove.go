package gnark

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
)

// groth16Prover makes the proofs that gnark's would, from the same keys.
type groth16Prover struct {
	system            *groth16System
	domain            *fft.Domain
	key               groth16.Key
	commit, knowledge msm.G1
}

func (s *groth16System) prover() *groth16Prover {
	return &groth16Prover{system: s, domain: fft.NewDomain(uint64(s.domain))}
}

func (s *groth16System) newProver() prover { return s.prover() }

func (p *groth16Prover) describe(c *codec.Codec) {
	s, k := p.system, &p.key
	for _, point := range []*bn254.G1Affine{&k.Alpha, &k.Beta1, &k.Delta1} {
		c.G1(point)
	}
	c.G2(&k.Beta2)
	c.G2(&k.Delta2)
	for _, list := range []struct {
		bases *msm.G1
		n     int
	}{{&k.A, s.Wires}, {&k.B1, s.Wires}, {&k.K, s.Wires}, {&k.H, s.domain - 1}, {&p.commit, len(s.Committed)}, {&p.knowledge, len(s.Committed)}} {
		points := list.bases.Bases
		if c.G1s(&points, list.n); c.Reading() {
			*list.bases = msm.NewG1(points)
		}
	}
	points := k.B2.Bases
	if c.G2s(&points, s.Wires); c.Reading() {
		k.B2 = msm.NewG2(points)
	}
	if c.Reading() && c.OK() && !p.blinds() {
		c.Failf("a point that blinds the proof is at infinity, so a proof would give the witness away; run the set-up again")
	}
}

// blinds reports whether A, B and the commitment come out uniform. The verifier's equations fix the rest.
func (p *groth16Prover) blinds() bool {
	bases := p.commit.Bases
	return !p.key.Delta1.IsInfinity() && !p.key.Delta2.IsInfinity() && (len(bases) == 0 || !bases[len(bases)-1].IsInfinity())
}

func (p *groth16Prover) prove(solution *gates.Solution, _ verifier) ([]byte, error) {
	s := p.system
	proof, wires := groth16Proof{committed: s.Challenge != 0}, solution.Pick(s.Gates)
	if proof.committed {
		mask := field.Random()
		wires = append(wires, mask)
		committed := make([]field.Element, len(s.Committed))
		for i, w := range s.Committed {
			committed[i] = wires[w]
		}
		commitment, knowledge := p.commit.Sum(committed), p.knowledge.Sum(committed)
		proof.commitment.FromJacobian(&commitment)
		proof.knowledge.FromJacobian(&knowledge)
		solution.Finish(proof.challenge(wires[1 : s.Public+1]))
		copy(wires[s.Challenge:], solution.Pick(s.Gates[s.Challenge:]))
	}
	var unsatisfied error
	proof.Proof = p.key.Prove(wires, func() []field.Element {
		a, b, c, err := s.evaluate(solution, wires)
		if unsatisfied = err; err != nil {
			return make([]field.Element, s.domain)
		}
		return p.quotient(a, b, c)
	})
	if unsatisfied != nil {
		return nil, verdict.Refuse(unsatisfied)
	}
	return codec.Encode(proof.describe), nil
}

// quotient returns the coefficients of h = (a*b - c)/(X^n - 1), in bit-reversed order. On a coset
// X^n is a constant z, so interpolating a*b there gives c + (z - 1)*h, and c needs one transform.
func (p *groth16Prover) quotient(a, b, c fr.Vector) []field.Element {
	for _, v := range []fr.Vector{a, b} {
		p.domain.FFTInverse(v, fft.DIF)
		p.domain.FFT(v, fft.DIT, fft.OnCoset())
	}
	a.Mul(a, b)
	p.domain.FFTInverse(a, fft.DIF, fft.OnCoset())
	p.domain.FFTInverse(c, fft.DIF)
	a.Sub(a, c)
	var scale field.Element
	scale.Exp(p.domain.FrMultiplicativeGen, big.NewInt(int64(len(a))))
	scale.Sub(&scale, new(field.Element).SetOne()).Inverse(&scale)
	a.ScalarMul(a, &scale)
	return a
}
