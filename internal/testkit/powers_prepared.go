package testkit

import (
	"encoding/binary"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

// PreparedPowersOfTau has the Lagrange lists too, as the public files do. Each holds the domains
// 1, 2, 4, ... one after another.
type PreparedPowersOfTau struct {
	*PowersOfTau
	Lagrange, AlphaLagrange, BetaLagrange []bn254.G1Affine
	Lagrange2                             []bn254.G2Affine
}

// PreparedPowers prepares the file of [Powers] from its known secrets.
func PreparedPowers(power int, seed int64) *PreparedPowersOfTau {
	tau, alpha, beta := field.Int(1_000_003+seed), field.Int(2_000_003+seed), field.Int(3_000_017+seed)
	var bases fr.Vector
	for n := 1; n <= 2<<power; n *= 2 {
		bases = append(bases, field.Lagrange(tau, n)...)
	}
	_, _, g1, g2 := bn254.Generators()
	shorter := bases[:2<<power-1]
	times := func(factor field.Element) []bn254.G1Affine {
		scaled := make(fr.Vector, len(shorter))
		scaled.ScalarMul(shorter, &factor)
		return bn254.BatchScalarMultiplicationG1(&g1, scaled)
	}
	return &PreparedPowersOfTau{
		PowersOfTau: Powers(power, seed), AlphaLagrange: times(alpha), BetaLagrange: times(beta),
		Lagrange: bn254.BatchScalarMultiplicationG1(&g1, bases), Lagrange2: bn254.BatchScalarMultiplicationG2(&g2, shorter),
	}
}

// Bytes adds sections 12 to 15 to the unprepared file.
func (p *PreparedPowersOfTau) Bytes() []byte {
	const countAt, firstSection = 8, 12
	le, file := binary.LittleEndian, p.PowersOfTau.Bytes()
	for i, list := range []any{p.Lagrange, p.Lagrange2, p.AlphaLagrange, p.BetaLagrange} {
		section := Must(binary.Append(nil, le, list))
		file = le.AppendUint64(le.AppendUint32(file, uint32(firstSection+i)), uint64(len(section)))
		file = append(file, section...)
		le.PutUint32(file[countAt:], le.Uint32(file[countAt:])+1)
	}
	return file
}
