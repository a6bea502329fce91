package circom

import (
	"errors"
	"slices"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
)

// SetupDev returns a development .zkey for any .r1cs file. It draws the secrets itself, which is
// fast, and would let whoever kept them forge proofs. The key belongs to no ceremony, so
// `snarkjs zkey verify` refuses it.
func SetupDev(r1csFile []byte) ([]byte, error) {
	s, err := iden3.ParseR1CS(r1csFile)
	if err != nil {
		return nil, err
	}
	if s.CustomGates {
		return nil, errors.New("has custom gates, which Groth16 cannot prove; compile it without custom templates")
	}
	n := max(int(ecc.NextPowerOfTwo(uint64(len(s.Rows)+s.Public+1))), 2)
	z := &iden3.ZKey{Wires: s.Wires, Public: s.Public, Domain: n, Coefficients: coefficients(s.System)}

	// snarkjs gives each of the verifier's wires a row of its own, and has a gamma of 1.
	rows, public, one := slices.Clip(s.Rows), make([]int, s.Public+1), field.Int(1)
	for w := range public {
		public[w] = w
		rows = append(rows, r1cs.Row{A: r1cs.Combination{{Wire: gates.Wire(w), Coeff: one}}})
	}
	setup := groth16.NewDevSetup(rows, s.Wires, n)
	signals := setup.Withhold(public, one)
	key, lists := setup.Finish(quotientBasis(setup.Tau, n), signals)

	z.Alpha, z.Beta1, z.Delta1, z.Beta2, z.Delta2 = key.Alpha, key.Beta1, key.Delta1, key.Beta2, key.Delta2
	_, _, _, z.Gamma2 = bn254.Generators()
	z.A, z.B1, z.B2 = key.A.Bases, key.B1.Bases, key.B2.Bases
	z.IC, z.C, z.H = lists[0], key.K.Bases[s.Public+1:], key.H.Bases
	return z.Bytes(), nil
}

// quotientBasis is the odd Lagrange polynomials of a domain of 2n, at tau.
func quotientBasis(tau field.Element, n int) fr.Vector {
	all, odd := field.Lagrange(tau, 2*n), make(fr.Vector, n)
	defer clear(all)
	for i := range odd {
		odd[i] = all[2*i+1]
	}
	return odd
}
