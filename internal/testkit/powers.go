package testkit

import (
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/iden3"
)

// Powers generates powers of tau from a seed, so everyone knows their secrets.
func Powers(power int, seed int64) *iden3.Powers {
	n := 1 << power
	tau, alpha, beta := field.Int(1_000_003+seed), field.Int(2_000_003+seed), field.Int(3_000_017+seed)
	powers := field.Powers(tau, 2*n-1)
	_, _, g1, g2 := bn254.Generators()
	times := func(factor field.Element) []bn254.G1Affine {
		scaled := make(fr.Vector, n)
		scaled.ScalarMul(powers[:n], &factor)
		return bn254.BatchScalarMultiplicationG1(&g1, scaled)
	}
	return &iden3.Powers{
		Power: power, Tau: bn254.BatchScalarMultiplicationG1(&g1, powers), Tau2: bn254.BatchScalarMultiplicationG2(&g2, powers[:n]),
		AlphaTau: times(alpha), BetaTau: times(beta), Beta2: bn254.BatchScalarMultiplicationG2(&g2, []field.Element{beta})[0],
	}
}
