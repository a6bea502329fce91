package gnark

import (
	"crypto/sha256"
	"slices"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	gnarkgroth16 "github.com/consensys/gnark/backend/groth16/bn254"
	"github.com/consensys/gnark/constraint"
	cs "github.com/consensys/gnark/constraint/bn254"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// groth16System is the R1CS with the rows that Groth16 itself needs.
type groth16System struct {
	*r1cs.System
	domain int
	// recipe takes the place of the rows in a [Prepared] system.
	recipe *recipe
}

func compileGroth16(lowered *gates.Circuit) *groth16System {
	s := &groth16System{System: r1cs.Build(lowered)}
	s.addMask()
	for _, w := range s.loneWires() {
		row := r1cs.Row{A: r1cs.Combination{{Wire: gates.Wire(w), Coeff: field.Int(1)}}, Op: gates.NoOp}
		if w <= s.Public {
			row.Op = lowered.Gates[s.Gates[max(w, 1)]].Op
		}
		s.Rows = append(s.Rows, row)
	}
	s.domain = int(ecc.NextPowerOfTwo(uint64(len(s.Rows))))
	return s
}

// addMask ends the wires with a random one, so that the commitment hides the others.
func (s *groth16System) addMask() {
	if s.Challenge != 0 {
		s.Wires, s.Committed = s.Wires+1, append(s.Committed, s.Wires)
	}
}

// loneWires lists those with a last row w*0 = 0, which makes w's polynomial independent of all others.
// Without it a proof could be moved to other public signals. snarkjs adds the same rows, and gnark does not.
func (s *groth16System) loneWires() []int {
	wires := append([]int{0}, publicWires(s.Public)...)
	if s.Challenge != 0 {
		wires = append(wires, s.Challenge, s.Wires-1)
	}
	return wires
}

func (s *groth16System) size() (constraints, wires, domain int) {
	return len(s.Rows), s.Wires, s.domain
}

func (s *groth16System) digest() [32]byte {
	rows := s.Digest()
	return sha256.Sum256(append([]byte("zkuc groth16 1"), rows[:]...))
}

func (s *groth16System) costs() map[ir.Value]int {
	costs := map[ir.Value]int{}
	for i := range s.Rows {
		costs[s.Rows[i].Op]++
	}
	return costs
}

// publicWires is what the challenge hashes beside the commitment: all of them.
func publicWires(n int) []int {
	wires := make([]int, n)
	for i := range wires {
		wires[i] = i + 1
	}
	return wires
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

func (s *groth16System) setupDev() (prover, verifier, error) {
	system, err := s.native()
	if err != nil {
		return nil, nil, err
	}
	var pk gnarkgroth16.ProvingKey
	v := new(groth16Verifier)
	if err := gnarkgroth16.Setup(system, &pk, &v.key); err != nil {
		return nil, nil, err
	}
	return s.adopt(&pk), v, nil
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
