// Package gnark compiles IR circuits for gnark's Groth16 and PLONK over BN254, and makes their
// keys and proofs. Its calls write nothing to gnark's logger, which stays on for the rest of the program.
package gnark

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// ErrInvalid marks a proof or key that was checked and refused.
var ErrInvalid = verdict.ErrInvalid

// System is a proof system.
type System int

// The proof systems.
const (
	Groth16 System = iota
	PLONK
)

func (s System) String() string {
	if s == PLONK {
		return "plonk"
	}
	return "groth16"
}

// Options chooses the proof system. The zero value is the fastest.
type Options struct {
	System System
	// Bits checks ranges bit by bit instead of by lookups. That takes two to four times the
	// constraints, and gives Groth16 proofs that other tools can verify.
	Bits bool
}

// Circuit is a compiled constraint system. It is safe for concurrent use.
type Circuit struct {
	options Options
	gates   *gates.Circuit
	solver  solver
	system  constraintSystem
	digest  [32]byte
}

// solver is the gates, or the program of a [Prepared] circuit, which has none.
type solver interface {
	Solve(*ir.Witness) (*gates.Solution, error)
}

// constraintSystem is what differs between the proof systems.
type constraintSystem interface {
	size() (constraints, wires, domain int)
	costs() map[ir.Value]int
	digest() [32]byte
	setupDev() (prover, verifier, error)
	newProver() prover
}

// Compile lowers a circuit. The result depends on nothing but the circuit and the options.
func Compile(c *ir.Circuit, options Options) (*Circuit, error) {
	if options.System != Groth16 && options.System != PLONK {
		return nil, errors.New("the proof system must be Groth16 or PLONK")
	}
	if c == nil || len(c.Public()) == 0 {
		return nil, errors.New("the circuit has no output or public input, so a proof would say nothing; add one")
	}
	lowered, err := gates.Lower(c, gates.Options{Challenge: !options.Bits, CostlySums: options.System == PLONK})
	if err != nil {
		return nil, err
	}
	return compileGates(lowered, options)
}

func compileGates(lowered *gates.Circuit, options Options) (c *Circuit, err error) {
	if len(lowered.Public) > maxPublic {
		return nil, fmt.Errorf("the circuit has %d public signals, and the limit is %d; commit to them instead", len(lowered.Public), maxPublic)
	}
	c = &Circuit{options: options, gates: lowered, solver: lowered}
	if options.System == Groth16 {
		c.system = compileGroth16(lowered)
	} else if c.system, err = compilePlonk(lowered); err != nil {
		return nil, err
	}
	c.digest = c.system.digest()
	return c, nil
}

// Stats describes a compiled circuit.
type Stats struct {
	Constraints, Wires, PublicInputs int
	// Domain is the power of two that proving time follows.
	Domain int
	// Parts divides Constraints among the parts named in the frontend.
	Parts map[string]int
}

// Stats counts exactly.
func (c *Circuit) Stats() Stats {
	s := Stats{PublicInputs: len(c.gates.Public), Parts: map[string]int{}}
	s.Constraints, s.Wires, s.Domain = c.system.size()
	for op, n := range c.system.costs() {
		s.Parts[c.gates.Origin(op).Part] += n
	}
	return s
}

// Digest identifies the constraint system. Keys and proofs carry it.
func (c *Circuit) Digest() [32]byte { return c.digest }

// Determined shows that the inputs fix every wire that the outputs and requirements depend on, or
// names a wire and its source line in an error that is [ErrInvalid]. It also objects to a commitment
// that rounds a secret whose dropped bits the circuit uses.
func (c *Circuit) Determined() error { return determine.Check(c.gates) }

// SetupDev makes keys from secrets that this process draws and forgets. Whoever runs it could
// have kept them and could then forge proofs, so the keys are marked as development keys.
func (c *Circuit) SetupDev() (*ProvingKey, error) {
	p, v, err := c.system.setupDev()
	if err != nil {
		return nil, fmt.Errorf("set-up failed: %w", err)
	}
	return c.newKey(p, v, true), nil
}

func (c *Circuit) newKey(p prover, v verifier, development bool) *ProvingKey {
	return &ProvingKey{circuit: c, prover: p, verifying: &VerifyingKey{
		system: c.options.System, digest: c.digest, development: development, public: len(c.gates.Public), verifier: v,
	}}
}
