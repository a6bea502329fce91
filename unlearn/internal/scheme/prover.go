package scheme

import (
	"context"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
)

// Record is a round as the ledger holds it.
type Record interface{ Describe(c *codec.Codec) }

// Model is the trainer's secret of the latest round: its weights, and whatever the next round reuses.
// It must hold nothing that has seen forgotten data, since replacing it is the erasure.
type Model interface {
	Describe(c *codec.Codec)
	// Weights returns each shard's flat weights.
	Weights() [][]float64
}

// Work is what a round starts from. Blocks are counted through all owners, in the ledger's order.
type Work struct {
	States   map[int]State // a federation's coordinator has none
	Requests map[int]Request
	// Seeds holds, on ledger version 2, the seed that a certificate has promised for a block's new blinders.
	Seeds map[int][32]byte
	Model Model
	// Dropped counts the rows that the requests drop.
	Dropped int
	// Full retrains even what did not change.
	Full      bool
	Pulse     drand.Signature
	VRFSecret [32]byte
}

// Prover is the trainer's part of a scheme.
type Prover interface {
	Plan(w Work) (Attempt, error)
	// Predict returns a proof, and its public signals after the model's commitments.
	Predict(m Model, row models.Row) (proof []byte, signals []field.Element, err error)
}

// Attempt is one round in the making.
type Attempt interface {
	// Header differs between any two attempts on the same states and requests that prove different things.
	Header() []byte
	Prove(ctx context.Context, j Journal, options Options) (Result, error)
}

// Journal lets an interrupted round go on. The roles discard it whenever states or requests change,
// so what follows from its seed never meets two statements.
type Journal interface {
	// Seed was drawn for this attempt alone.
	Seed() [32]byte
	// Load reports whether a job's result was kept.
	Load(job int, describe func(*codec.Codec)) bool
	Save(job int, describe func(*codec.Codec)) error
}

// Options says where a round's proofs are made.
type Options struct {
	// Parallel is the number of proofs under way at once. If 0, cores and memory decide.
	Parallel int
	// Queue is the URL of a cluster, or empty. Workers lists the keys that may see witnesses.
	Queue   string
	Workers []string
	// Notice and Progress must not be nil.
	Notice   func(string)
	Progress func(done, total int)
}

// Result is a proved round, and all that the trainer may keep after it.
type Result struct {
	Record Record
	States map[int]State
	Model  Model
	// Resumed counts the proofs that came from the journal, and Constraints sums those of every proof.
	Resumed, Constraints int
	// Saturated names the layers in which weights reached the spec's bound.
	Saturated []string
}
