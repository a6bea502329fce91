package pedersen

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
)

// byDefinition multiplies each generator alone.
func byDefinition(row fr.Vector, blinder fr.Element) (sum Point) {
	for i, g := range append(Generators(len(row)), Blinding()) {
		scalar := append(slices.Clip(row), blinder)[i]
		sum.Add(&sum, g.ScalarMultiplication(&g, scalar.BigInt(new(big.Int))))
	}
	return sum
}

func TestEveryWayToCommitGivesOnePoint(t *testing.T) {
	usual := vector.Mixed{Small: []int64{7, 7, 4095, 0, 1, 1, 0, 9}}
	reference := NewReference(slices.Repeat([]vector.Mixed{usual}, 6))
	if !slices.Equal(reference.values, usual.Small) {
		t.Errorf("the reference is %v", reference.values)
	}
	for _, row := range []vector.Mixed{
		usual,
		{Small: make([]int64, 8)},
		{Small: []int64{1, -1, 4095, 4096, -4096, 1 << 36, math.MaxInt64, math.MinInt64}},
		{Small: []int64{0, 3, 3, 3, -3, 3, 3, 3}, Wide: []vector.Cell{{At: 0, Value: field.Random()}}},
	} {
		for _, blinder := range []fr.Element{{}, field.Int(-1), field.Random()} {
			want := byDefinition(row.Elements(), blinder)
			if Commit(row, blinder) != want || reference.Commit(row, blinder) != want || CommitElements(row.Elements(), blinder) != want {
				t.Errorf("%v: the points differ", row.Small)
			}
		}
	}
}

func TestGeneratorsAreDistinct(t *testing.T) {
	seen := map[Point]bool{{}: true}
	for _, g := range append(Generators(64), Blinding(), Product()) {
		if seen[g] || !g.IsOnCurve() {
			t.Fatalf("%v is no generator of its own", g)
		}
		seen[g] = true
	}
}

func TestAPointHasOneEncoding(t *testing.T) {
	h := Blinding()
	good, identity := h.Bytes(), new(Point).Bytes()
	for encoded, want := range map[[PointBytes]byte]Point{good: h, identity: {}} {
		if got, err := Parse(encoded[:]); got != want || err != nil {
			t.Errorf("%x gives %v", encoded, err)
		}
	}
	identity[31] = 1
	for _, bad := range [][]byte{nil, good[:31], append(good[:], 0), identity[:], make([]byte, PointBytes), bytes.Repeat([]byte{0xff}, PointBytes)} {
		if _, err := Parse(bad); err == nil {
			t.Errorf("%x is accepted", bad)
		}
	}
}

// BenchmarkCommit compares small values with full-size ones, in rows of the prover's width.
func BenchmarkCommit(b *testing.B) {
	const width = 1 << 12
	random := rand.New(rand.NewPCG(1, 2))
	report := func(name string, commit func()) {
		b.Run(name, func(b *testing.B) {
			for commit(); b.Loop(); {
				commit()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*width), "ns/value")
		})
	}
	for _, bits := range []int{1, 8, 12, 16, 48} {
		row := vector.Mixed{Small: make([]int64, width)}
		for i := range row.Small {
			row.Small[i] = random.Int64N(1 << bits)
		}
		report(fmt.Sprint(bits, "-bits"), func() { Commit(row, field.Int(-1)) })
	}
	row := field.Powers(field.Random(), width)
	report("full-size", func() { CommitElements(row, field.Int(-1)) })
}
