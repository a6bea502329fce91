// Package footprint estimates the memory of the targets that lower through package gates. The factors
// are fitted to the peaks that `zkuc bench` measures, and err on the high side.
package footprint

import (
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/ir"
)

// Groth16 returns the peaks of a set-up and of a proof.
func Groth16(s backend.Stats) backend.Peaks {
	wires, domain := int64(s.Wires), int64(s.Domain)
	return backend.Peaks{
		Setup: backend.ProcessBytes + 5200*wires + 700*domain,
		Prove: backend.ProcessBytes + 3800*wires + 700*domain,
	}
}

// PLONK returns the peaks of a set-up and of a proof.
func PLONK(s backend.Stats) backend.Peaks {
	wires, domain := int64(s.Wires), int64(s.Domain)
	return backend.Peaks{
		Setup: backend.ProcessBytes + 1500*wires + 2200*domain,
		Prove: backend.ProcessBytes + 1500*wires + 2800*domain,
	}
}

// Sumcheck returns the peak of a proof of one instance. Its set-up does nothing.
func Sumcheck(s backend.Stats) backend.Peaks {
	const leastProof = 24 << 20
	return backend.Peaks{
		Setup: backend.ProcessBytes,
		Prove: backend.ProcessBytes + leastProof + 2000*int64(s.Constraints) + 1600*int64(s.Wires),
	}
}

// Compiling returns what compiling adds to the process at its peak.
func Compiling(c *ir.Circuit, options gates.Options) (int64, error) {
	size, err := gates.Estimate(c, options)
	if err != nil {
		return 0, err
	}
	piece, product, hash, divisorTerm := 1750, 1150, 5<<20, 540
	if options.CostlySums { // PLONK keeps sums as wires, where R1CS copies them into each row
		piece, product, hash, divisorTerm = 2200, 850, 5<<19, 0
	}
	if !options.Challenge && options.TableBits == 0 {
		piece = 1050
	}
	times := func(count, bytes int) int64 { return int64(count) * int64(bytes) }
	return times(size.Pieces, piece) + times(size.Products, product) + times(size.Entries, 1150) +
		times(size.Hashes, hash) + times(size.Elements, 350) + times(size.DivisorTerms, divisorTerm), nil
}
