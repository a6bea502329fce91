// Package gnarktarget puts package gnark's Groth16 and PLONK behind the back-end interface.
package gnarktarget

import (
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/internal/footprint"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/store"
	"github.com/zkuc/zkuc/ir"
)

var (
	_ backend.System     = Groth16{}
	_ backend.Ceremonial = Groth16{}
	_ backend.Preparer   = Groth16{}
	_ backend.System     = PLONK{}
	_ backend.Deriver    = PLONK{}
)

// Groth16 is the target "groth16".
type Groth16 struct{ shared }

// Info describes the target.
func (Groth16) Info() backend.Info {
	return backend.Info{
		Name: "groth16", Title: "Groth16", CircuitVersion: 1, Lookups: true,
		Benchmarks: []backend.Benchmark{{Name: "groth16"}, {Name: "groth16-bits", Options: backend.Options{Bits: true}}},
	}
}

// Number is 0.
func (Groth16) Number() int { return int(gnark.Groth16) }

// ProofBytes counts three compressed points, and those of lookups.
func (Groth16) ProofBytes(o backend.Options) int { return 128 + lookupBytes(o) }

// CompileBytes is an estimate.
func (Groth16) CompileBytes(c *ir.Circuit, o backend.Options) (int64, error) {
	return footprint.Compiling(c, gates.Options{Challenge: !o.Bits})
}

// Memory is an estimate.
func (Groth16) Memory(s backend.Stats) backend.Peaks { return footprint.Groth16(s) }

// Compile lowers to R1CS.
func (Groth16) Compile(c *ir.Circuit, o backend.Options) (backend.Circuit, error) {
	return compile(c, gnark.Options{System: gnark.Groth16, Bits: o.Bits})
}

// Store keeps the usual files.
func (t Groth16) Store() backend.Store {
	return store.Keyed{System: t, MaxProofBytes: gnark.MaxProofBytes}
}

// PLONK is the target "plonk".
type PLONK struct{ shared }

// Info describes the target.
func (PLONK) Info() backend.Info {
	return backend.Info{
		Name: "plonk", Title: "PLONK", CircuitVersion: 1, Lookups: true,
		Benchmarks: []backend.Benchmark{{Name: "plonk"}},
	}
}

// Number is 1.
func (PLONK) Number() int { return int(gnark.PLONK) }

// ProofBytes counts the points and openings, and those of lookups.
func (PLONK) ProofBytes(o backend.Options) int { return 512 + lookupBytes(o) }

// CompileBytes is an estimate.
func (PLONK) CompileBytes(c *ir.Circuit, o backend.Options) (int64, error) {
	return footprint.Compiling(c, gates.Options{Challenge: !o.Bits, CostlySums: true})
}

// Memory is an estimate.
func (PLONK) Memory(s backend.Stats) backend.Peaks { return footprint.PLONK(s) }

// Compile lowers to PLONK's gates.
func (PLONK) Compile(c *ir.Circuit, o backend.Options) (backend.Circuit, error) {
	return compile(c, gnark.Options{System: gnark.PLONK, Bits: o.Bits})
}

// Store keeps the usual files.
func (t PLONK) Store() backend.Store {
	return store.Keyed{System: t, MaxProofBytes: gnark.MaxProofBytes}
}

// shared has the methods in which the two systems do not differ.
type shared struct{}

// lookupBytes is what a commitment adds to a proof. A circuit that looks nothing up has none.
func lookupBytes(o backend.Options) int {
	if o.Bits {
		return 0
	}
	return 64
}

type circuit struct{ *gnark.Circuit }

func compile(c *ir.Circuit, options gnark.Options) (backend.Circuit, error) {
	compiled, err := gnark.Compile(c, options)
	if err != nil {
		return nil, err
	}
	return circuit{compiled}, nil
}

func (c circuit) Stats() backend.Stats {
	s := c.Circuit.Stats()
	return backend.Stats{Constraints: s.Constraints, Wires: s.Wires, PublicInputs: s.PublicInputs, Domain: s.Domain, Parts: s.Parts}
}

func (c circuit) SetupDev() (backend.ProvingKey, error) { return adoptKey(c.Circuit.SetupDev()) }

func (c circuit) ParseProvingKey(data []byte) (backend.ProvingKey, error) {
	return adoptKey(c.Circuit.ParseProvingKey(data))
}
