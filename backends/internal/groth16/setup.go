package groth16

import (
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
)

// Matrix picks a row's entries in one of the three matrices.
type Matrix func(*r1cs.Row) r1cs.Combination

// MatrixA is the left factors.
func MatrixA(row *r1cs.Row) r1cs.Combination { return row.A }

// MatrixB is the right factors.
func MatrixB(row *r1cs.Row) r1cs.Combination { return row.B }

// MatrixC is the products.
func MatrixC(row *r1cs.Row) r1cs.Combination { return row.C }

// Secret draws a number that is not zero from crypto/rand.
func Secret() (e field.Element) {
	for e.IsZero() {
		e = field.Random()
	}
	return e
}

// DevSetup is a set-up by one party. She knows the secrets, so each point of the key is a known
// multiple of a generator.
type DevSetup struct {
	Tau                field.Element
	alpha, beta, delta field.Element
	// a and b are each wire's polynomials at tau, and k is beta*a + alpha*b + c.
	a, b, k fr.Vector
}

// NewDevSetup draws the secrets for rows on a domain of that size.
func NewDevSetup(rows []r1cs.Row, wires, domain int) *DevSetup {
	s := &DevSetup{Tau: Secret(), alpha: Secret(), beta: Secret(), delta: Secret()}
	basis := field.Lagrange(s.Tau, domain)
	defer clear(basis)
	var matrices sync.WaitGroup
	matrices.Go(func() { s.a = columnsAt(basis, rows, MatrixA, wires) })
	matrices.Go(func() { s.b = columnsAt(basis, rows, MatrixB, wires) })
	s.k = columnsAt(basis, rows, MatrixC, wires)
	matrices.Wait()
	var term field.Element
	for w := range s.k {
		s.k[w].Add(&s.k[w], term.Mul(&s.beta, &s.a[w]))
		s.k[w].Add(&s.k[w], term.Mul(&s.alpha, &s.b[w]))
	}
	return s
}

func columnsAt(basis []field.Element, rows []r1cs.Row, matrix Matrix, wires int) fr.Vector {
	values := make(fr.Vector, wires)
	var term field.Element
	for i := range rows {
		for _, t := range matrix(&rows[i]) {
			values[t.Wire].Add(&values[t.Wire], term.Mul(&t.Coeff, &basis[i]))
		}
	}
	return values
}

// Withhold takes wires out of the key's list K, and returns their values over gamma.
func (s *DevSetup) Withhold(wires []int, gamma field.Element) fr.Vector {
	values := make(fr.Vector, len(wires))
	for i, w := range wires {
		values[i], s.k[w] = s.k[w], field.Element{}
	}
	values.ScalarMul(values, gamma.Inverse(&gamma))
	return values
}

// Finish returns the key, whose list H is the quotient's basis over delta, and the other lists in
// G1. It then overwrites the secrets and all the lists that it was given.
func (s *DevSetup) Finish(quotientBasis fr.Vector, others ...[]field.Element) (Key, [][]bn254.G1Affine) {
	var inverse field.Element
	inverse.Inverse(&s.delta)
	s.k.ScalarMul(s.k, &inverse)
	quotientBasis.ScalarMul(quotientBasis, &inverse)

	_, _, g1, g2 := bn254.Generators()
	secrets := []field.Element{s.alpha, s.beta, s.delta}
	lists := append([][]field.Element{secrets, s.a, s.b, s.k, quotientBasis}, others...)
	in1, in2 := msm.Multiples(g1, lists...), msm.Multiples(g2, secrets[1:], s.b)
	for _, list := range lists {
		clear(list)
	}
	*s = DevSetup{}
	return Key{
		Alpha: in1[0][0], Beta1: in1[0][1], Delta1: in1[0][2], Beta2: in2[0][0], Delta2: in2[0][1],
		A: msm.NewG1(in1[1]), B1: msm.NewG1(in1[2]), K: msm.NewG1(in1[3]), H: msm.NewG1(in1[4]), B2: msm.NewG2(in2[1]),
	}, in1[len(in1)-len(others):]
}
