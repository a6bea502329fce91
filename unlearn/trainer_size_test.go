package unlearn

import (
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// The shape of the case is 10,048 rows for 10 epochs, with 70 dropped. Many epochs on few rows give
// as many proofs, without the wait for enrolling them.
func TestARoundThatNobodyCouldReadIsNeverPromised(t *testing.T) {
	t.Parallel()
	p := newProject(t, logistic.Spec("optimizer: msgd, batch: 4, learning_rate: 0.5, epochs: 100000", logistic.Masks(), smallBlocks,
		"detection: {threshold: 0.01, page_rows: 2}"), 24)
	p.ask(0, "forget: [{rows: [1, 2]}]")
	more := p.sign(0, "forget: [{rows: [3]}]")
	_, err := p.trainer.Accept(more)
	undecided(t, err, "MiB of the ledger", "nothing is promised", "--large-rounds")
	_, err = p.trainer.Admit(testkit.Must(p.joinNew(12)))
	undecided(t, err, "not admitted", "--large-rounds")

	// The first release promised such rounds.
	p.trainer.LargeRounds = true
	testkit.Must(p.trainer.Accept(more))
	_, err = p.trainer.Admit(testkit.Must(p.joinNew(100)))
	undecided(t, err, "the limit is 1024")
	p.trainer.LargeRounds = false
	_, err = p.trainer.Round(t.Context(), RoundOptions{})
	undecided(t, err, "--large-rounds")
}

// hasForeseenSize holds the latest round, which trained every shard, to the size that planning expects.
func (p *project) hasForeseenSize() {
	p.Helper()
	l := p.trainer.ledger
	last, before := l.Rounds[len(l.Rounds)-1], audit.NewLedger()
	at := slices.Index(l.Hashes, last.Hash)
	for i := range at {
		testkit.NoError(p, before.Append(p.read("ledger/"+ledger.EntryName(i))))
	}
	foreseen, size := before.Scheme.RoundBytes(0, nil), len(p.read("ledger/"+ledger.EntryName(at)))
	if size > foreseen || size < foreseen*9/10 {
		p.Errorf("the round has %d bytes, and %d were foreseen", size, foreseen)
	}
}
