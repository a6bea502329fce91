package groth16

import "github.com/consensys/gnark-crypto/ecc/bn254"

// Degenerate reports whether two of a key's points in G2 are equal up to sign.
//
// The verifier checks e(A, B) = e(alpha, beta) e(signals, gamma) e(C, delta). If two of those
// pairings share a point, they merge or cancel, and anyone can solve for A, B and C.
func Degenerate(beta, gamma, delta bn254.G2Affine) bool {
	return SameUpToSign(delta, gamma) || SameUpToSign(delta, beta) || SameUpToSign(gamma, beta)
}

// SameUpToSign reports whether p = ±q.
func SameUpToSign(p, q bn254.G2Affine) bool { return p.X == q.X }
