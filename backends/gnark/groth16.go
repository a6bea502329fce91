package gnark

import (
	"crypto/sha256"

	"github.com/consensys/gnark-crypto/ecc"

	"github.com/zkuc/zkuc/backends/internal/gates"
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
	wires := s.verifierWires()
	if s.Challenge != 0 {
		wires = append(wires, s.Wires-1) // the mask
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
