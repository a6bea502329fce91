package field

import "github.com/consensys/gnark-crypto/ecc/bn254/fr"

// Dot is the inner product, with the shorter list padded with zeros.
//
// With AVX-512, InnerProduct in gnark-crypto v0.19.2 reads four bytes beyond a list, which is a fault
// where the heap ends. So it never gets the last elements, and nothing else may call it.
func Dot(a, b []Element) (sum Element) {
	last := min(len(a), len(b)) - 1
	if last < 0 {
		return sum
	}
	head := fr.Vector(a[:last])
	rest := head.InnerProduct(b[:last]) //nolint:forbidigo // this is the one safe call
	return *sum.Mul(&a[last], &b[last]).Add(&sum, &rest)
}
