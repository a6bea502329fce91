package circom

import (
	"errors"
	"slices"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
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
	tau, alpha, beta, delta := field.Random(), field.Random(), field.Random(), field.Random()
	z := &iden3.ZKey{Wires: s.Wires, Public: s.Public, Domain: n, Coefficients: coefficients(s.System)}

	// Each wire's three polynomials at tau.
	basis, columns := field.Lagrange(tau, n), [3]fr.Vector{make(fr.Vector, s.Wires), make(fr.Vector, s.Wires), make(fr.Vector, s.Wires)}
	var term ir.Element
	for _, c := range z.Coefficients {
		columns[c.Matrix][c.Wire].Add(&columns[c.Matrix][c.Wire], term.Mul(&c.Value, &basis[c.Row]))
	}
	for i, row := range s.Rows {
		for _, t := range row.C {
			columns[2][t.Wire].Add(&columns[2][t.Wire], term.Mul(&t.Coeff, &basis[i]))
		}
	}
	a, b, k := columns[0], columns[1], columns[2]
	for w := range k {
		k[w].Add(&k[w], term.Mul(&beta, &a[w]))
		k[w].Add(&k[w], term.Mul(&alpha, &b[w]))
	}
	h := make(fr.Vector, n)
	for i, v := range field.Lagrange(tau, 2*n) {
		h[i/2] = v // the odd ones stay
	}
	secret := slices.Concat(k[s.Public+1:], h)
	secret.ScalarMul(secret, term.Inverse(&delta))

	_, _, g1, g2 := bn254.Generators()
	points := bn254.BatchScalarMultiplicationG1(&g1, slices.Concat(fr.Vector{alpha, beta, delta}, a, b, k[:s.Public+1], secret))
	z.Alpha, z.Beta1, z.Delta1, points = points[0], points[1], points[2], points[3:]
	z.A, z.B1, points = points[:s.Wires], points[s.Wires:2*s.Wires], points[2*s.Wires:]
	z.IC, z.C, z.H = points[:s.Public+1], points[s.Public+1:s.Wires], points[s.Wires:]
	points2 := bn254.BatchScalarMultiplicationG2(&g2, append(b, beta, delta))
	z.B2, z.Beta2, z.Delta2, z.Gamma2 = points2[:s.Wires], points2[s.Wires], points2[s.Wires+1], g2
	return z.Bytes(), nil
}
