// Package sumchecktarget puts package sumcheck behind the back-end interface.
package sumchecktarget

import (
	"fmt"

	"github.com/zkuc/zkuc/backends/internal/footprint"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/store"
	"github.com/zkuc/zkuc/ir"
)

// context keeps a folder's proof, which stands alone, from serving as part of anything larger.
const context = "zkuc/stand-alone"

// Target is the target "sumcheck".
type Target struct{}

// Info describes the target.
func (Target) Info() backend.Info {
	return backend.Info{
		Name: "sumcheck", Title: "sumcheck", CircuitVersion: 2, Lookups: true, Keyless: true, ManyInstances: true,
		Benchmarks: []backend.Benchmark{{Name: "sumcheck"}},
	}
}

// CompileBytes is an estimate.
func (Target) CompileBytes(c *ir.Circuit, o backend.Options) (int64, error) {
	return footprint.Compiling(c, gates.NativeOptions(c, o.Bits))
}

// Memory is an estimate.
func (Target) Memory(s backend.Stats) backend.Peaks { return footprint.Sumcheck(s) }

// Compile lowers to constraints, lookups and matrix products.
func (Target) Compile(c *ir.Circuit, o backend.Options) (backend.Circuit, error) {
	compiled, err := sumcheck.Compile(c, sumcheck.Options{Bits: o.Bits})
	if err != nil {
		return nil, err
	}
	return circuit{compiled}, nil
}

// Store keeps the proof alone.
func (Target) Store() backend.Store { return store.Keyless{MaxProofBytes: sumcheck.MaxProofBytes} }

type circuit struct{ *sumcheck.Circuit }

var _ store.KeylessCircuit = circuit{}

// Stats counts a lookup as a constraint, as the other targets do.
func (c circuit) Stats() backend.Stats {
	s := c.Circuit.Stats()
	stats := backend.Stats{Constraints: s.Constraints + s.Lookups, Wires: s.Advice, PublicInputs: s.PublicInputs, Parts: s.Parts}
	for _, name := range s.CarriedAsWires {
		stats.Notes = append(stats.Notes, fmt.Sprintf("the carried input %q has wires in every instance, "+
			"since something other than a matrix product reads or changes it", name))
	}
	return stats
}

func (c circuit) Prove(witness *ir.Witness) ([]byte, error) {
	return c.Circuit.Prove([]byte(context), witness)
}

func (c circuit) Verify(body []byte, public []ir.Element) error {
	return c.Circuit.Verify([]byte(context), body, public)
}
