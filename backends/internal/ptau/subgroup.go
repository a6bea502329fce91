package ptau

import (
	"crypto/rand"
	"encoding/binary"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
)

const (
	// weightBits keeps weights below 10069, the least prime that divides the cofactor of G2.
	weightBits     = 13
	subgroupRounds = 10
	// fewPoints are checked sooner one by one.
	fewPoints = 128
)

// inSubgroup reports whether points of the curve are all in G2.
//
// Modulo G2, a point outside it has an order of at least 10069. So whatever the other weights are,
// at most one of its own 2^13 puts the weighted sum in G2. It passes ten rounds with a chance of
// 2^-130. One round with long weights would not do: that passes one time in 10069.
func inSubgroup(points []bn254.G2Affine) bool {
	if len(points) <= fewPoints {
		return !slices.ContainsFunc(points, func(q bn254.G2Affine) bool { return !q.IsInSubGroup() })
	}
	random, weights := make([]byte, 2*len(points)), make([]field.Element, len(points))
	for range subgroupRounds {
		_, _ = rand.Read(random) // never fails since Go 1.24
		for i := range weights {
			weights[i].SetUint64(uint64(binary.LittleEndian.Uint16(random[2*i:]) % (1 << weightBits)))
		}
		if sum := msm.Dot(points, weights); !sum.IsInSubGroup() {
			return false
		}
	}
	return true
}
