package testkit

import (
	"encoding/binary"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

// PowersOfTau is the content of a .ptau file, for a domain of n = 2^Power.
type PowersOfTau struct {
	Power             int
	Tau               []bn254.G1Affine // 2n-1 powers
	Tau2              []bn254.G2Affine // n each from here on
	AlphaTau, BetaTau []bn254.G1Affine
	Beta2             bn254.G2Affine
}

// Powers generates powers of tau from a seed, so everyone knows their secrets.
func Powers(power int, seed int64) *PowersOfTau {
	n := 1 << power
	tau, alpha, beta := field.Int(1_000_003+seed), field.Int(2_000_003+seed), field.Int(3_000_017+seed)
	powers := field.Powers(tau, 2*n-1)
	_, _, g1, g2 := bn254.Generators()
	times := func(factor field.Element) []bn254.G1Affine {
		scaled := make(fr.Vector, n)
		scaled.ScalarMul(powers[:n], &factor)
		return bn254.BatchScalarMultiplicationG1(&g1, scaled)
	}
	return &PowersOfTau{
		Power: power, Tau: bn254.BatchScalarMultiplicationG1(&g1, powers), Tau2: bn254.BatchScalarMultiplicationG2(&g2, powers[:n]),
		AlphaTau: times(alpha), BetaTau: times(beta), Beta2: bn254.BatchScalarMultiplicationG2(&g2, []field.Element{beta})[0],
	}
}

// Bytes writes an unprepared file with no record of contributions. Coordinates are in Montgomery form,
// which is how gnark-crypto keeps them.
func (p *PowersOfTau) Bytes() []byte {
	encode := func(value any) []byte { return Must(binary.Append(nil, binary.LittleEndian, value)) }
	prime := fp.Modulus().FillBytes(make([]byte, fp.Bytes))
	slices.Reverse(prime)
	header := slices.Concat(encode(uint32(fp.Bytes)), prime, encode(uint32(p.Power)), encode(uint32(p.Power)))
	const version, contributions = uint32(1), uint32(0)
	sections := [][]byte{
		header, encode(p.Tau), encode(p.Tau2), encode(p.AlphaTau), encode(p.BetaTau), encode(p.Beta2), encode(contributions),
	}
	file := slices.Concat([]byte("ptau"), encode(version), encode(uint32(len(sections))))
	for i, section := range sections {
		file = append(file, slices.Concat(encode(uint32(i+1)), encode(uint64(len(section))), section)...)
	}
	return file
}
