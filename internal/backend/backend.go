// Package backend is what the rest of zkuc knows of a proof system. Every target implements [Target].
// What only some can do is an optional interface, such as [System], [Ceremonial] or [Interchange].
package backend

import "github.com/zkuc/zkuc/ir"

// Target is one value of --target.
type Target interface {
	Info() Info
	// CompileBytes estimates what compiling adds to the process at its peak, without spending it.
	CompileBytes(*ir.Circuit, Options) (int64, error)
	// Memory estimates the peaks of the whole process, for a circuit of that size.
	Memory(Stats) Peaks
	Compile(*ir.Circuit, Options) (Circuit, error)
	Store() Store
}

// Info holds the facts about a target.
type Info struct {
	// Name is the value of --target, and Title the name within a sentence.
	Name, Title string
	// CircuitVersion is the one that the target compiles by default.
	CircuitVersion int
	// Lookups means that ranges can be checked by lookups, which is then the default.
	Lookups bool
	// Keyless means that there is no set-up, and so no maker of keys to trust.
	Keyless bool
	// ManyInstances means that one proof covers many instances of a circuit, with committed and carried values.
	ManyInstances bool
	// SetupFromFiles means that the set-up reads the folder's files, and compiles nothing.
	SetupFromFiles bool
	// SharedLowering means that another target has the same wires, so that checking that one covers both.
	SharedLowering bool
	// RealKeys says how to get keys that can be trusted, on a target that is no [Deriver].
	RealKeys string
	// Benchmarks lists the target's rows in `zkuc bench`.
	Benchmarks []Benchmark
}

// Benchmark is one way to measure a target.
type Benchmark struct {
	Name string
	Options
	// Prover names one of an [Interchange]'s provers, and is empty on other targets.
	Prover string
}

// Options says how to lower a circuit.
type Options struct {
	// Bits checks ranges bit by bit, and not by lookups.
	Bits bool
}

// Circuit is a compiled circuit. It is safe for concurrent use.
type Circuit interface {
	// Digest identifies the constraints. Keys and proofs carry it.
	Digest() [32]byte
	Stats() Stats
	// Determined shows that the inputs fix every wire that matters, or names one that they do not.
	Determined() error
}

// Stats is a compiled circuit's cost.
type Stats struct {
	Constraints  int `json:"constraints"`
	Wires        int `json:"wires"`
	PublicInputs int `json:"public_inputs"`
	// Domain is the power of two that proving time follows.
	Domain int `json:"domain,omitempty"`
	// Parts divides Constraints among the parts named in the frontend.
	Parts map[string]int `json:"parts,omitempty"`
	// Notes says what costs more than the circuit's author may expect.
	Notes []string `json:"notes,omitempty"`
}

// ProcessBytes is the memory of zkuc before it does any work.
const ProcessBytes = 40 << 20

// Peaks are in bytes, and include [ProcessBytes].
type Peaks struct{ Setup, Prove int64 }

// Prover proves one circuit. It is safe for concurrent use.
type Prover interface {
	// Prove returns a proof's body, which it has verified.
	Prove(*ir.Witness) ([]byte, error)
}

// Verifier checks the proofs of one circuit. It is safe for concurrent use.
type Verifier interface {
	Digest() [32]byte
	// Verify returns nil, or an error that is verdict.ErrInvalid.
	Verify(body []byte, public []ir.Element) error
}

// Claim is a proof's body with its public signals.
type Claim struct {
	Body   []byte
	Public []ir.Element
}
