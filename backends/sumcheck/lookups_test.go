package sumcheck

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/internal/field"
)

// BenchmarkLookups times the product tree, built and proved. A layer of logUp-GKR has a numerator and
// a denominator, and so three products where the tree has one. Committed inverses cost a full-size
// commitment each; see BenchmarkCommit in package pedersen.
func BenchmarkLookups(b *testing.B) {
	const instances, lookups = 32, 1 << 14
	row := field.Powers(field.Random(), lookups)
	for b.Loop() {
		leaves := make([]fr.Vector, instances)
		for i := range leaves {
			leaves[i] = slices.Clone(row)
		}
		v := &verifier{transcript: transcript.Writer(), prover: silent{}}
		v.tree("lookups", newTree(leaves), shapeOf(instances, lookups))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*instances*lookups), "ns/lookup")
}
