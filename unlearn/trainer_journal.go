package unlearn

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const (
	seedFile    = "seed"
	proofSuffix = ".proof"
)

// journal implements scheme.Journal in the trainer's folder.
type journal struct {
	dir    string
	ledger *ledger.Ledger
	header string
	seed   [32]byte
}

func (j *journal) describe(c *codec.Codec) {
	envelope(c, "round seed", j.ledger)
	c.String(&j.header)
	c.Fixed(j.seed[:])
}

// openJournal takes up an unfinished attempt at the same round, or starts anew. Whatever else could
// change the round discards that work first, so nothing drawn from a seed meets two challenges.
func (t *Trainer) openJournal(header []byte) (*journal, error) {
	j := &journal{dir: t.path(workDir), ledger: t.ledger}
	path := filepath.Join(j.dir, seedFile)
	if load(path, j.describe) == nil && j.header == string(header) {
		return j, nil
	}
	if err := t.discardWork(); err != nil {
		return nil, err
	}
	j.header, j.seed = string(header), scheme.NewSeed()
	return j, save(path, j.describe)
}

// discardWork drops an unfinished round, the seed first: proofs without it are never used.
func (t *Trainer) discardWork() error {
	if err := os.RemoveAll(t.path(workDir, seedFile)); err != nil {
		return err
	}
	return os.RemoveAll(t.path(workDir))
}

func (j *journal) Seed() [32]byte { return j.seed }

func (j *journal) Load(job int, describe func(*codec.Codec)) bool {
	return load(j.file(job), j.enveloped(describe)) == nil
}

func (j *journal) Save(job int, describe func(*codec.Codec)) error {
	return save(j.file(job), j.enveloped(describe))
}

func (j *journal) file(job int) string {
	return filepath.Join(j.dir, fmt.Sprintf("%06d%s", job, proofSuffix))
}

func (j *journal) enveloped(describe func(*codec.Codec)) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "round proof", j.ledger)
		describe(c)
	}
}
