package gnark

import (
	"fmt"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"
	"github.com/consensys/gnark-crypto/ecc/bn254/kzg"
	"github.com/consensys/gnark/backend"
	plonk "github.com/consensys/gnark/backend/plonk/bn254"
	"github.com/consensys/gnark/backend/witness"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/gnarklog"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const (
	// blindingPowers is how many powers of tau gnark needs beyond the domain.
	blindingPowers = 3
	// openings counts the values that every proof opens. Each commitment adds one.
	openings      = 6
	maxDomainBits = 26
)

func (s *plonkSystem) setupDev() (prover, verifier, error) {
	_, _, n := s.size()
	tau := field.Random()
	powers := field.Powers(tau, n+blindingPowers)
	_, _, g1, g2 := bn254.Generators()
	points := bn254.BatchScalarMultiplicationG1(&g1, append(powers, field.Lagrange(tau, n)...))
	return s.setup(points[:len(powers)], points[len(powers):], bn254.BatchScalarMultiplicationG2(&g2, []field.Element{tau})[0])
}

func (s *plonkSystem) setup(powers, lagrange []bn254.G1Affine, tau2 bn254.G2Affine) (prover, verifier, error) {
	srs := kzg.SRS{Pk: kzg.ProvingKey{G1: powers}, Vk: kzgKey(tau2)}
	pk, vk, err := plonk.Setup(s.native, srs, kzg.SRS{Pk: kzg.ProvingKey{G1: lagrange}})
	if err != nil {
		return nil, nil, err
	}
	return &plonkProver{s, pk.Kzg.G1, pk.KzgLagrange.G1}, &plonkVerifier{*vk}, nil
}

func kzgKey(tau2 bn254.G2Affine) (k kzg.VerifyingKey) {
	_, _, k.G1, k.G2[0] = bn254.Generators()
	k.G2[1] = tau2
	k.Lines[0], k.Lines[1] = bn254.PrecomputeLines(k.G2[0]), bn254.PrecomputeLines(tau2)
	return k
}

type plonkProver struct {
	system           *plonkSystem
	powers, lagrange []bn254.G1Affine
}

func (s *plonkSystem) newProver() prover { return &plonkProver{system: s} }

func (p *plonkProver) describe(c *codec.Codec) {
	_, _, n := p.system.size()
	c.G1s(&p.powers, n+blindingPowers)
	c.G1s(&p.lagrange, n)
}

func (p *plonkProver) prove(solution *gates.Solution, v verifier) ([]byte, error) {
	s, vk := p.system, &v.(*plonkVerifier).key
	if _, _, n := s.size(); vk.Size != uint64(n) || len(vk.Qcp) != len(s.native.CommitmentInfo.CommitmentIndexes()) {
		return nil, verdict.Refusef("the key does not fit the circuit that it names; run the set-up again")
	}
	values := make(chan any, len(s.given))
	for _, value := range solution.Pick(s.given) {
		values <- value
	}
	close(values)
	assignment, err := witness.New(fr.Modulus())
	if err == nil {
		err = assignment.Fill(len(s.native.Public), len(s.native.Secret), values)
	}
	if err != nil {
		return nil, err
	}
	key := &plonk.ProvingKey{Kzg: kzg.ProvingKey{G1: p.powers}, KzgLagrange: kzg.ProvingKey{G1: p.lagrange}, Vk: vk}
	defer gnarklog.Mute()()
	proof, err := plonk.Prove(s.native, key, assignment, backend.WithStatisticalZeroKnowledge())
	if err != nil {
		// gnark's message quotes wire values, which are secret.
		return nil, verdict.Refuse(ir.ErrUnsatisfied)
	}
	return codec.Encode(func(c *codec.Codec) { describePlonkProof(c, proof) }), nil
}

func describePlonkProof(c *codec.Codec, p *plonk.Proof) {
	for _, point := range []*bn254.G1Affine{&p.LRO[0], &p.LRO[1], &p.LRO[2], &p.Z, &p.H[0], &p.H[1], &p.H[2], &p.BatchedProof.H, &p.ZShiftedOpening.H} {
		c.G1(point)
	}
	for i := range p.Bsb22Commitments {
		c.G1(&p.Bsb22Commitments[i])
	}
	for i := range p.BatchedProof.ClaimedValues {
		c.Element(&p.BatchedProof.ClaimedValues[i])
	}
	c.Element(&p.ZShiftedOpening.ClaimedValue)
}

type plonkVerifier struct{ key plonk.VerifyingKey }

func (v *plonkVerifier) describe(c *codec.Codec, public int) {
	k := &v.key
	logSize, committed, tau2 := bits.Len64(k.Size)-1, len(k.Qcp) > 0, k.Kzg.G2[1]
	c.Int(&logSize, maxDomainBits)
	c.G2(&tau2)
	for _, point := range []*bn254.G1Affine{&k.S[0], &k.S[1], &k.S[2], &k.Ql, &k.Qr, &k.Qm, &k.Qo, &k.Qk} {
		c.G1(point)
	}
	if c.Bool(&committed); committed {
		if c.Reading() {
			k.Qcp, k.CommitmentConstraintIndexes = make([]kzg.Digest, 1), make([]uint64, 1)
		}
		row := int(k.CommitmentConstraintIndexes[0])
		c.G1(&k.Qcp[0])
		if c.Int(&row, 1<<logSize); c.Reading() {
			k.CommitmentConstraintIndexes[0] = uint64(row)
		}
	}
	if !c.Reading() || !c.OK() {
		return
	}
	if tau2.IsInfinity() || public > 1<<logSize {
		c.Failf("the key is degenerate")
		return
	}
	k.Size, k.NbPublicVariables, k.Kzg = 1<<logSize, uint64(public), kzgKey(tau2)
	domain := fft.NewDomain(k.Size, fft.WithoutPrecompute())
	k.SizeInv, k.Generator, k.CosetShift = domain.CardinalityInv, domain.Generator, domain.FrMultiplicativeGen
}

// decode sizes the proof by the key. gnark's verifier indexes the opened values unchecked.
func (v *plonkVerifier) decode(body []byte) (*plonk.Proof, error) {
	p := &plonk.Proof{Bsb22Commitments: make([]kzg.Digest, len(v.key.Qcp))}
	p.BatchedProof.ClaimedValues = make([]fr.Element, openings+len(v.key.Qcp))
	if err := codec.Decode(body, func(c *codec.Codec) { describePlonkProof(c, p) }); err != nil {
		return nil, fmt.Errorf("the proof is malformed: %w", err)
	}
	return p, nil
}

func (v *plonkVerifier) verify(body []byte, public []ir.Element) error {
	p, err := v.decode(body)
	if err != nil {
		return err
	}
	key := v.key // the pairing scales the precomputed lines in place
	defer gnarklog.Mute()()
	if plonk.Verify(p, &key, public) != nil {
		return errRefused
	}
	return nil
}
