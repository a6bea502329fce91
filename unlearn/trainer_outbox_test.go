package unlearn

import (
	"os"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func (p *project) packages(n int) (messages [][]byte) {
	for i := range n {
		messages = append(messages, testkit.Must(p.join(p.newOwner(), synthetic.Rows(p.spec, 2, uint64(i)), JoinOptions{})))
	}
	return messages
}

func TestBatchPassesOverBadAndRepeatedPackages(t *testing.T) {
	p := newProject(t, basicSpec)
	m := p.packages(3)
	for i, a := range testkit.Must(p.trainer.AdmitAll([][]byte{m[0], m[1][:99], m[1], m[0], m[2]})) {
		if (a.Err != nil) != (i == 1) {
			t.Errorf("package %d: %v", i, a.Err)
		}
	}
	p.reopenTrainer()
	p.round()
	p.matchesPlainTraining()
}

func TestInterruptedBatchIsFinishedWhole(t *testing.T) {
	p := newProject(t, basicSpec)
	messages, obstacle := p.packages(3), p.path("ledger/"+ledger.EntryName(2))
	testkit.NoError(t, os.MkdirAll(obstacle+"/full", 0o700))
	if _, err := p.trainer.AdmitAll(messages); err == nil {
		t.Fatal("the second entry was written over a folder")
	}
	testkit.NoError(t, os.RemoveAll(obstacle))
	p.reopenTrainer()
	if owners := len(p.trainer.ledger.Owners); owners != 3 {
		t.Fatalf("%d owners are enrolled", owners)
	}
	testkit.Must(p.trainer.AdmitAll(messages))
	p.round()
	p.matchesPlainTraining()
}
