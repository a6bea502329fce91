package backend

// MaxVerifyingKeyBytes limits the encoding of any [VerifyingKey].
const MaxVerifyingKeyBytes = 1 << 20

// System is a target whose keys and proofs are plain bytes, so that a ledger can hold them and a
// worker can be sent them. Its circuits are [KeyedCircuit]s.
type System interface {
	Target
	// Number names the system in a ledger's genesis, and never changes.
	Number() int
	// ProofBytes is the largest size of a proof's body.
	ProofBytes(Options) int
	// ParseVerifyingKey also reads the keys of systems that share its format; see [VerifyingKey.System].
	ParseVerifyingKey(data []byte) (VerifyingKey, error)
}

// KeyedCircuit is a circuit of a [System].
type KeyedCircuit interface {
	Circuit
	KeyReader
	// SetupDev makes keys with which whoever runs it could forge proofs, and marks them so.
	SetupDev() (ProvingKey, error)
}

// ProvingKey is the prover's half of a circuit's keys.
type ProvingKey interface {
	Prover
	VerifyingKey() VerifyingKey
	// Check compares a key from someone else with its verifying key, as far as the system allows.
	Check() error
	Bytes() []byte
}

// VerifyingKey checks proofs without the circuit.
type VerifyingKey interface {
	Verifier
	// VerifyAll returns the index of the first claim that fails, or -1 and nil.
	VerifyAll([]Claim) (failed int, err error)
	// System is the [System.Number] of the key's own system.
	System() int
	// Development reports whether the key is marked as made by one party, or is degenerate.
	Development() bool
	// Degenerate reports whether the key itself shows that anyone can forge proofs under it.
	Degenerate() bool
	Bytes() []byte
}

// Deriver is a [System] whose real keys follow from a powers-of-tau file, so that anyone can confirm them.
type Deriver interface {
	// LoadPowers checks the file, and reads what the target's own circuits need of it.
	LoadPowers(path string, circuits []Circuit) (Powers, error)
}

// Powers is a powers-of-tau file, loaded for some circuits.
type Powers interface {
	Hash() [64]byte
	// PublicName is empty unless the file is that of a known public ceremony.
	PublicName() string
	// Keys returns each circuit's key, the same on every run. The ceremony is nil unless the target
	// is [Ceremonial], and is verified.
	Keys(Ceremony) ([]ProvingKey, error)
}

// Ceremonial is a [Deriver] whose keys also need a ceremony for their circuits.
type Ceremonial interface {
	Deriver
	BeginCeremony(Powers) (Ceremony, error)
	ReadCeremony(path string) (Ceremony, error)
}

// Ceremony is the transcript of a set-up by several parties.
type Ceremony interface {
	// Contribute checks the earlier turns, mixes in fresh secrets, and forgets them.
	Contribute(name string) (Contribution, error)
	Contributions() []Contribution
	Bytes() []byte
}

// Contribution is one party's turn. Its receipt is a hash of the transcript up to that turn.
type Contribution struct {
	Name    string
	Receipt [32]byte
}
