// Package cluster proves on other machines. River, on PostgreSQL, does all the scheduling; this
// package adds the keys and the encrypted witnesses that its jobs refer to.
package cluster

import (
	"log/slog"

	"github.com/zkuc/zkuc/internal/codec"
)

const (
	queueName = "zkuc"
	// largeQueueName holds the jobs that each fill a machine. Apart from the others, they can have a
	// limit of their own, and those beyond it stay in the queue for other workers.
	largeQueueName = "zkuc_large"
	// keyPartBytes and maxKeyParts limit a key; PostgreSQL handles large values badly.
	keyPartBytes = 16 << 20
	maxKeyParts  = 256
	// maxTaskBytes limits an encrypted witness.
	maxTaskBytes = 256 << 20
)

// proveArgs is all that River stores of a job.
type proveArgs struct {
	Round string `json:"round"`
	Task  int64  `json:"task"`
}

func (proveArgs) Kind() string { return "zkuc_prove_1" }

// task is encrypted under the round's key. It names its proving key by digest, so that the
// database cannot substitute one that would leak the witness.
type task struct {
	Key [32]byte
	Job []byte
}

func (t *task) describe(c *codec.Codec) {
	c.Header("task", 2)
	c.Fixed(t.Key[:])
	c.Blob(&t.Job)
}

// Offer is what a worker needs for a kind of job, such as a circuit and its proving key. Equal
// offers are uploaded once, so its type must be comparable.
type Offer interface {
	Bundle() ([]byte, error)
}

// Solver proves the jobs of one offer. It is safe for concurrent use.
type Solver func(job []byte) (proof []byte, err error)

// maxProofBytes limits a worker's answer.
const maxProofBytes = 64 << 20

var quiet = slog.New(slog.DiscardHandler)
