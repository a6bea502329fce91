// Package pedersen commits to rows of numbers: C = sum of v_j * G_j + blinder * H, on BN254's G1.
//
// Under a uniform blinder, C is uniform, so it hides the row perfectly. It binds the row as long as
// nobody knows a linear relation among the generators, which are all hashed to the curve.
package pedersen

import (
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
)

// Point is a commitment. The zero Point is the identity, which commits to zeros under the blinder 0.
type Point = bn254.G1Affine

const domain = "zkuc/sumcheck/1/generators/BN254G1_XMD:SHA-256_SVDW_RO_"

func hashed(message []byte) Point {
	p, _ := bn254.HashToG1(message, []byte(domain)) // fails only on a domain that is too long
	return p
}

var (
	// Blinding is H.
	Blinding = sync.OnceValue(func() Point { return hashed([]byte("blinding")) })
	// Product carries the inner product in an opening.
	Product = sync.OnceValue(func() Point { return hashed([]byte("product")) })
)

var known struct {
	sync.Mutex
	generators []Point
	fixed      [bits.UintSize]*msm.Fixed // by the bits of the length
}

// Generators returns the first n of the G_j, each the hash of j in four big-endian bytes. The caller
// must not change them.
func Generators(n int) []Point {
	known.Lock()
	defer known.Unlock()
	if have := len(known.generators); n > have {
		more := make([]Point, n-have)
		vector.Parallel(len(more), func(i int) { more[i] = hashed(binary.BigEndian.AppendUint32(nil, uint32(have+i))) })
		known.generators = append(known.generators, more...)
	}
	return known.generators[:n:n]
}

func fixedFor(n int) *msm.Fixed {
	size := max(vector.Bits(n), 6)
	generators := Generators(1 << size)
	known.Lock()
	defer known.Unlock()
	if known.fixed[size] == nil {
		known.fixed[size] = msm.NewFixed(generators)
	}
	return known.fixed[size]
}

// blindingTable holds d * 256^i * H for each byte d of a blinder and each place i.
var blindingTable = sync.OnceValue(func() []Point {
	table, h := make([]bn254.G1Jac, fr.Bytes<<8), Blinding()
	var unit bn254.G1Jac
	unit.FromAffine(&h)
	for row := range slices.Chunk(table, 1<<8) {
		for d := 1; d < len(row); d++ {
			row[d].Set(&row[d-1]).AddAssign(&unit)
		}
		unit.AddAssign(&row[len(row)-1])
	}
	return bn254.BatchJacobianToAffineG1(table)
})

func timesBlinding(blinder fr.Element) (sum bn254.G1Jac) {
	table := blindingTable()
	for i, d := range blinder.Bytes() {
		sum.AddMixed(&table[(fr.Bytes-1-i)<<8|int(d)])
	}
	return sum
}

// Commit takes time by the size of the values, and none for zeros.
func Commit(row vector.Mixed, blinder fr.Element) (c Point) {
	sum := timesBlinding(blinder)
	if slices.ContainsFunc(row.Small, func(v int64) bool { return v != 0 }) {
		small := fixedFor(len(row.Small)).Sum(row.Small)
		sum.AddAssign(&small)
	}
	if len(row.Wide) > 0 {
		generators := Generators(len(row.Small))
		bases, scalars := make([]Point, len(row.Wide)), make([]fr.Element, len(row.Wide))
		for i, cell := range row.Wide {
			bases[i], scalars[i] = generators[cell.At], cell.Value
		}
		wide := msm.NewG1(bases).Sum(scalars)
		sum.AddAssign(&wide)
	}
	c.FromJacobian(&sum)
	return c
}

// CommitElements is Commit for a row of full-size elements.
func CommitElements(row fr.Vector, blinder fr.Element) Point {
	return Sum(append(Generators(len(row)), Blinding()), append(slices.Clip(row), blinder))
}

// Sum returns the sum of scalars[i] * points[i].
func Sum(points []Point, scalars fr.Vector) (p Point) {
	sum := msm.NewG1(points).Sum(scalars)
	p.FromJacobian(&sum)
	return p
}

// PointBytes is the size of a compressed point.
const PointBytes = bn254.SizeOfG1AffineCompressed

// Parse accepts the one encoding of a point on the curve. Every such point is in the group.
func Parse(data []byte) (p Point, err error) {
	if len(data) == PointBytes {
		_, err = p.SetBytes(data)
	}
	if len(data) != PointBytes || err != nil || p.Bytes() != [PointBytes]byte(data) {
		return Point{}, errors.New("is not a compressed point of the curve")
	}
	return p, nil
}

// Fold cuts the points into one block for each share, and returns the sum of the blocks under the shares.
func Fold(points []Point, shares fr.Vector) []Point {
	digits := make([][fr.Bits + 1]int8, len(shares))
	for i := range shares {
		ecc.NafDecomposition(shares[i].BigInt(new(big.Int)), digits[i][:])
	}
	sums := make([]bn254.G1Jac, len(points)/len(shares))
	vector.Parallel(len(sums), func(j int) {
		for bit := fr.Bits; bit >= 0; bit-- {
			sums[j].DoubleAssign()
			for block := range digits {
				switch p := points[block*len(sums)+j]; digits[block][bit] {
				case 1:
					sums[j].AddMixed(&p)
				case -1:
					sums[j].AddMixed(p.Neg(&p))
				}
			}
		}
	})
	return bn254.BatchJacobianToAffineG1(sums)
}
