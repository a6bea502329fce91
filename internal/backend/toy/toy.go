// Package toy has two targets for tests, which compile in no time. Their "proof" is a hash of the
// circuit's digest and the public signals, so anyone can forge it. No shipped program imports them.
package toy

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/store"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const (
	// Number is the toy's system in a ledger's genesis.
	Number        = 2
	maxProofBytes = 1 << 10
)

// Target is "toy", which has keys and all else that a ledger needs.
type Target struct{ compiler }

// Info names the target.
func (Target) Info() backend.Info { return info("toy") }

// Store keeps keys in the usual files.
func (t Target) Store() backend.Store { return store.Keyed{System: t, MaxProofBytes: maxProofBytes} }

// Number is [Number].
func (Target) Number() int { return Number }

// ProofBytes is the size of a hash.
func (Target) ProofBytes(backend.Options) int { return sha256.Size }

// Keyless is "toy-keyless", which proves and verifies from the compiled circuit.
type Keyless struct{ compiler }

// Info names the target.
func (Keyless) Info() backend.Info {
	i := info("toy-keyless")
	i.Keyless = true
	return i
}

// Store keeps proofs alone.
func (Keyless) Store() backend.Store { return store.Keyless{MaxProofBytes: maxProofBytes} }

func info(name string) backend.Info {
	return backend.Info{Name: name, Title: name, CircuitVersion: 1, Lookups: true, Benchmarks: []backend.Benchmark{{Name: name}}}
}

type compiler struct{}

func (compiler) CompileBytes(*ir.Circuit, backend.Options) (int64, error) { return 1 << 20, nil }

func (compiler) Memory(backend.Stats) backend.Peaks {
	return backend.Peaks{Setup: backend.ProcessBytes + 2<<20, Prove: backend.ProcessBytes + 2<<20}
}

func (compiler) Compile(c *ir.Circuit, options backend.Options) (backend.Circuit, error) {
	return &circuit{statement: statementOf(c, options), source: c, options: options}, nil
}

// statement is a circuit's digest, which is all that it takes to verify.
type statement [32]byte

func statementOf(c *ir.Circuit, options backend.Options) statement {
	return sha256.Sum256(fmt.Appendf(nil, "toy, bits %t\n%s", options.Bits, c))
}

func (s statement) Digest() [32]byte { return s }

func (s statement) proof(public []ir.Element) []byte {
	hash := sha256.New()
	hash.Write(s[:])
	for i := range public {
		hash.Write(public[i].Marshal())
	}
	return hash.Sum(nil)
}

func (s statement) Verify(body []byte, public []ir.Element) error {
	if !bytes.Equal(body, s.proof(public)) {
		return verdict.Refusef("the proof does not hold for these public signals under this key")
	}
	return nil
}

type circuit struct {
	statement
	source  *ir.Circuit
	options backend.Options
}

// Stats counts a constraint and a wire for each operation.
func (c *circuit) Stats() backend.Stats {
	n := len(c.source.Ops())
	stats := backend.Stats{Constraints: n, Wires: n, Parts: map[string]int{"toy": n}}
	for _, s := range c.source.Public() {
		stats.PublicInputs += s.Len
	}
	return stats
}

// Determined holds, since the toy's only wires are the IR's values.
func (*circuit) Determined() error { return nil }

func (c *circuit) Prove(witness *ir.Witness) ([]byte, error) {
	if witness == nil || witness.Circuit() != c.source && statementOf(witness.Circuit(), c.options) != c.statement {
		return nil, errors.New("the witness is not of this circuit")
	}
	return c.proof(witness.Public()), nil
}
