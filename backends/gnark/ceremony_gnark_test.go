package gnark

import (
	"bytes"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	gnarkgroth16 "github.com/consensys/gnark/backend/groth16/bn254"
	"github.com/consensys/gnark/backend/groth16/bn254/mpcsetup"
	"github.com/consensys/gnark/constraint"
	cs "github.com/consensys/gnark/constraint/bn254"

	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
)

// The first release ran gnark's mpcsetup, so that is the oracle for transcripts and keys.
func TestACeremonyIsBitForBitGnarks(t *testing.T) {
	file := testkit.PreparedPowers(6, 0)
	for name, data := range map[string][]byte{"unprepared": file.PowersOfTau.Bytes(), "prepared": file.Bytes()} {
		path := testkit.Write(t, t.TempDir(), "generated.ptau", data)
		for _, circuit := range []*Circuit{tinyProofs()[0].circuit, tinyProofs()[1].circuit} {
			s, powers := circuit.system.(*groth16System), testkit.Must(LoadPowersOfTau(path, circuit))
			var commons mpcsetup.SrsCommons
			g1, g2, n := &commons.G1, &commons.G2, s.domain
			g1.Tau, g1.AlphaTau, g1.BetaTau = file.Tau[:2*n-1], file.AlphaTau[:n], file.BetaTau[:n]
			g2.Tau, g2.Beta = file.Tau2[:n], file.Beta2
			var state phase2
			evaluations := state.Initialize(testkit.Must(s.native()), &commons)

			c := testkit.Must(BeginCeremony(powers, circuit))
			if !bytes.Equal(codec.Encode(state.describe), codec.Encode(c.turns[0].states[0].describe)) {
				t.Fatalf("%s: the starting points differ", name)
			}
			state.Contribute()
			c.turns = append(c.turns, turn{name: "gnark", states: []phase2{state}})
			testkit.Must(c.Contribute("zkuc"))
			before, last := c.Bytes(), c.turns[2].states[0].clone()
			testkit.NoError(t, state.Verify(&last.Phase2))

			pk, vk := last.Seal(&commons, &evaluations, []byte("zkuc ceremony 1"))
			verifier := &groth16Verifier{*vk.(*gnarkgroth16.VerifyingKey)}
			want := circuit.newKey(s.adopt(pk.(*gnarkgroth16.ProvingKey)), verifier, false)
			// Freshly loaded powers hold no basis from the beginning.
			got := testkit.Must(c.Finish(testkit.Must(LoadPowersOfTau(path, circuit)), circuit))[0]
			if !bytes.Equal(got.Bytes(), want.Bytes()) || !bytes.Equal(c.Bytes(), before) {
				t.Errorf("%s: the keys differ, or finishing changed the transcript", name)
			}
		}
	}
}

// Each false start has a valid turn on top, so only the check of the start can refuse it.
func TestAFalseStartIsRefused(t *testing.T) {
	circuit := tinyProofs()[0].circuit
	powers := loadPowers(t, testkit.Powers(6, 0), circuit)
	honest := testkit.Must(BeginCeremony(powers, circuit)).Bytes()
	_, _, generator, _ := bn254.Generators()
	bump := func(p *bn254.G1Affine) { p.Add(p, &generator) }
	for name, falsify := range map[string]func(p *phase2){
		"the first wire": func(p *phase2) { bump(&p.Parameters.G1.PKK[0]) },
		"errors that cancel": func(p *phase2) {
			k := p.Parameters.G1.PKK
			bump(&k[1])
			k[2].Sub(&k[2], &generator)
		},
		"the mask":       func(p *phase2) { k := p.Parameters.G1.SigmaCKK[0]; k[len(k)-1].SetInfinity() },
		"the quotient":   func(p *phase2) { bump(&p.Parameters.G1.Z[3]) },
		"a wire too few": func(p *phase2) { p.Parameters.G1.PKK = p.Parameters.G1.PKK[1:] },
		"a wire that escapes the commitment": func(p *phase2) {
			g1 := &p.Parameters.G1
			g1.PKK, g1.SigmaCKK[0] = append(g1.PKK, g1.SigmaCKK[0][0]), g1.SigmaCKK[0][1:]
		},
		"no commitment": func(p *phase2) {
			g1 := &p.Parameters.G1
			g1.PKK, g1.SigmaCKK, p.Parameters.G2.Sigma, p.Sigmas = append(g1.PKK, g1.SigmaCKK[0]...), nil, nil, nil
		},
		"another delta": func(p *phase2) { bump(&p.Parameters.G1.Delta) },
		"another sigma": func(p *phase2) { s := &p.Parameters.G2.Sigma[0]; s.Double(s) },
		"a challenge":   func(p *phase2) { p.Challenge = []byte{1} },
	} {
		t.Run(name, func(t *testing.T) {
			c := testkit.Must(ParseCeremony(honest))
			falsify(&c.turns[0].states[0])
			testkit.Must(c.Contribute("honest"))
			_, err := testkit.Must(ParseCeremony(c.Bytes())).Finish(powers, circuit)
			refused(t, "finishing", err)
			testkit.Fails(t, err, "starting point")
		})
	}
}

func (p *phase2) clone() phase2 {
	q := *p
	g1, g2 := &q.Parameters.G1, &q.Parameters.G2
	g1.Z, g1.PKK, g1.SigmaCKK = slices.Clone(g1.Z), slices.Clone(g1.PKK), slices.Clone(g1.SigmaCKK)
	for i := range g1.SigmaCKK {
		g1.SigmaCKK[i] = slices.Clone(g1.SigmaCKK[i])
	}
	g2.Sigma, q.Sigmas = slices.Clone(g2.Sigma), slices.Clone(q.Sigmas)
	return q
}

// native returns the system as gnark's set-up reads it. Every wire is an input: gnark's solver
// never runs.
func (s *groth16System) native() (*cs.R1CS, error) {
	out := cs.NewR1CS(len(s.Rows))
	for w := range s.Wires {
		if w <= s.Public {
			out.AddPublicVariable("")
		} else {
			out.AddSecretVariable("")
		}
	}
	side := func(c r1cs.Combination) constraint.LinearExpression {
		terms := make(constraint.LinearExpression, len(c))
		for i, t := range c {
			var coeff constraint.U64
			copy(coeff[:], t.Coeff[:])
			terms[i] = out.MakeTerm(coeff, int(t.Wire))
		}
		return terms
	}
	blueprint := out.AddBlueprint(&constraint.BlueprintGenericR1C{})
	for _, row := range s.Rows {
		out.AddR1C(constraint.R1C{L: side(row.A), R: side(row.B), O: side(row.C)}, blueprint)
	}
	if s.Challenge == 0 {
		return out, nil
	}
	return out, out.AddCommitment(constraint.Groth16Commitment{
		PublicAndCommitmentCommitted: publicWires(s.Public), NbPublicCommitted: s.Public,
		PrivateCommitted: slices.Clone(s.Committed), CommitmentIndex: s.Challenge,
	})
}

// adopt spreads gnark's compacted lists over all wires.
func (s *groth16System) adopt(pk *gnarkgroth16.ProvingKey) *groth16Prover {
	notInK := make([]bool, s.Wires)
	for _, w := range slices.Concat([]int{0, s.Challenge}, publicWires(s.Public), s.Committed) {
		notInK[w] = true
	}
	p := s.prover()
	p.key = groth16.Key{
		Alpha: pk.G1.Alpha, Beta1: pk.G1.Beta, Delta1: pk.G1.Delta, Beta2: pk.G2.Beta, Delta2: pk.G2.Delta,
		A: msm.NewG1(spread(pk.G1.A, pk.InfinityA)), B1: msm.NewG1(spread(pk.G1.B, pk.InfinityB)),
		B2: msm.NewG2(spread(pk.G2.B, pk.InfinityB)), K: msm.NewG1(spread(pk.G1.K, notInK)), H: msm.NewG1(pk.G1.Z),
	}
	if s.Challenge != 0 {
		p.commit, p.knowledge = msm.NewG1(pk.CommitmentKeys[0].Basis), msm.NewG1(pk.CommitmentKeys[0].BasisExpSigma)
	}
	return p
}

func spread[P bn254.G1Affine | bn254.G2Affine](points []P, absent []bool) []P {
	out := make([]P, len(absent))
	for i := range out {
		if !absent[i] {
			out[i], points = points[0], points[1:]
		}
	}
	return out
}
