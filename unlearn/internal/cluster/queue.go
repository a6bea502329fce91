// Package cluster proves on other machines. River, on PostgreSQL, does all the scheduling; this
// package adds the keys and the encrypted witnesses that its jobs refer to.
package cluster

import (
	"log/slog"
	"maps"
	"slices"

	"github.com/riverqueue/river"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
)

const (
	queueName = "zkuc"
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

func (proveArgs) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: queueName, MaxAttempts: 3}
}

// task is encrypted under the round's key. It names its proving key by digest, so that the
// database cannot substitute one that would leak the witness.
type task struct {
	Key    [32]byte
	Inputs ir.Inputs
}

func (t *task) describe(c *codec.Codec) {
	c.Header("task", 1)
	c.Fixed(t.Key[:])
	names := slices.Sorted(maps.Keys(t.Inputs))
	if c.Reading() {
		t.Inputs = ir.Inputs{}
	}
	codec.List(c, &names, func(name *string) {
		c.String(name)
		values := t.Inputs[*name]
		if c.Elements(&values); c.Reading() {
			t.Inputs[*name] = values
		}
	})
}

// bundle is all that a worker needs to prove one circuit.
type bundle struct {
	Spec     string
	Settings workdir.Settings
	Key      []byte
}

func (b *bundle) describe(c *codec.Codec) {
	c.Header("key bundle", 1)
	for _, s := range []*string{&b.Spec, &b.Settings.Target, &b.Settings.RangeChecks, &b.Settings.Circuit} {
		c.String(s)
	}
	c.Blob(&b.Key)
}

var quiet = slog.New(slog.DiscardHandler)
