package store

import (
	"context"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
)

// KeylessCircuit proves and verifies by itself.
type KeylessCircuit interface {
	backend.Circuit
	backend.Prover
	backend.Verifier
}

// Keyless is the store of a target whose circuits are [KeylessCircuit]s.
type Keyless struct {
	// MaxProofBytes limits proof.bin.
	MaxProofBytes int64
}

// GuardKeys has nothing to guard.
func (Keyless) GuardKeys(backend.Site) error { return nil }

// SetupDev has nothing to write.
func (Keyless) SetupDev(backend.Site) error { return nil }

// KeyBytes is zero.
func (Keyless) KeyBytes(backend.Site) int64 { return 0 }

// Prover compiles the circuit.
func (Keyless) Prover(_ context.Context, site backend.Site, choice backend.ProverChoice) (backend.ProveFunc, error) {
	if err := requireOwnProver(site, choice); err != nil {
		return nil, err
	}
	circuit, err := circuitAs[KeylessCircuit](site)
	if err != nil {
		return nil, err
	}
	return proveInto(site, circuit, circuit.Digest(), false), nil
}

// HasProof looks for proof.bin.
func (Keyless) HasProof(site backend.Site) bool { return files.Exists(site.File(proofFile)) }

// Load compiles the circuit, so that the verdict rests on the folder's spec alone.
func (s Keyless) Load(site backend.Site, withProof bool) (backend.Stored, error) {
	circuit, err := circuitAs[KeylessCircuit](site)
	if err != nil {
		return backend.Stored{}, err
	}
	stored := backend.Stored{Verifier: circuit}
	if withProof {
		stored.Claim, err = loadClaim(site, circuit.Digest(), s.MaxProofBytes)
	}
	return stored, err
}
