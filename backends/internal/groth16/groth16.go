// Package groth16 is the prover behind both gnark's keys and snarkjs's, which differ only in the
// basis of the quotient polynomial.
package groth16

import (
	"math/big"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
)

// Key has one base for each wire in A, B1, B2 and K, which is infinity where the wire has no share.
type Key struct {
	Alpha, Beta1, Delta1 bn254.G1Affine
	Beta2, Delta2        bn254.G2Affine
	A, B1, K, H          msm.G1
	B2                   msm.G2
}

// Proof is the three points of the paper.
type Proof struct {
	A, C bn254.G1Affine
	B    bn254.G2Affine
}

// Prove draws its own blinding. The quotient runs beside the other sums, and gives H's scalars.
func (k *Key) Prove(wires []field.Element, quotient func() []field.Element) Proof {
	var a, b1, c, h bn254.G1Jac
	var b2 bn254.G2Jac
	var sums sync.WaitGroup
	sums.Go(func() { h = k.H.Sum(quotient()) })
	sums.Go(func() { b2 = k.B2.Sum(wires) })
	a, b1, c = k.A.Sum(wires), k.B1.Sum(wires), k.K.Sum(wires)
	sums.Wait()

	r, s := field.Random(), field.Random()
	rInt, sInt := r.BigInt(new(big.Int)), s.BigInt(new(big.Int))
	a.AddMixed(&k.Alpha).AddMixed(new(bn254.G1Affine).ScalarMultiplication(&k.Delta1, rInt))
	b2.AddMixed(&k.Beta2).AddMixed(new(bn254.G2Affine).ScalarMultiplication(&k.Delta2, sInt))
	// C gains s*A + r*B - r*s*delta, and leaving s*delta out of B cancels the last term.
	b1.AddMixed(&k.Beta1)
	c.AddAssign(&h).AddAssign(new(bn254.G1Jac).ScalarMultiplication(&a, sInt)).AddAssign(b1.ScalarMultiplication(&b1, rInt))

	var p Proof
	p.A.FromJacobian(&a)
	p.B.FromJacobian(&b2)
	p.C.FromJacobian(&c)
	return p
}
