package unlearn

import (
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

func TestARequestThatCannotReplaceGetsTheNextFreeRound(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "closed"), 4)
	backup := p.backupOf(p.owners[0])
	p.ask(0, "forget: [{rows: [1]}]")
	second := testkit.Must(testkit.Must(p.draftBy(backup, "forget: [{rows: [2]}]\n"+p.flip(0, 3))).Sign())
	for range 2 {
		answer := testkit.Must(p.trainer.Accept(second))
		if answer.Round != 2 || answer.Declined == "" {
			t.Fatalf("she is promised round %d, and declined %q", answer.Round, answer.Declined)
		}
		testkit.Must(backup.Check(t.Context(), answer.Receipt))
	}
	p.round()
	testkit.Must(backup.Check(t.Context(), nil))

	liar := p.clone(t)
	testkit.NoError(t, os.RemoveAll(liar.trainer.path(deferredDir)))
	liar.round()
	if s, err := liar.owners[1].Check(t.Context(), nil); !errors.Is(err, ErrInvalid) || s.Receipts[0].State != "broken" {
		t.Errorf("a round without her request: %v", err)
	}

	p.reopenTrainer()
	if round := testkit.Must(p.trainer.Accept(second)).Round; round != 2 {
		t.Errorf("a retry is promised round %d", round)
	}
	p.round()
	s := testkit.Must(backup.Check(t.Context(), nil))
	if len(s.Receipts) != 1 || s.Receipts[0].State != "kept" || !slices.Equal(p.absentRows(), []int{1, 2}) {
		t.Errorf("the trainer dropped %v, and her receipts are %v", p.absentRows(), s.Receipts)
	}
	if !files.IsEmpty(p.trainer.path(deferredDir)) {
		t.Error("the request outlived its round")
	}
}

func TestOneCommitmentIsNotPromisedForTwoRounds(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "closed"), 2)
	p.ask(0, "forget: [{rows: [1]}]")
	o := p.owners[0]
	copied := o.state.Requests[0].request
	copied.Sequence = 0
	message := testkit.Must(sealed.To(ownerSign(o.secret(), codec.Encode(copied.describer(o.ledger))), o.ledger.Genesis.Recipient))
	_, err := p.trainer.Accept(message)
	testkit.Fails(t, err, "repeats a commitment")
}

func TestADeferredRequestKeepsItsDateAndNoLabel(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "closed"), 2)
	first, second := p.sign(0, p.flip(0, 1)), p.sign(0, "forget: [{rows: [1]}]")
	testkit.Must(p.trainer.Accept(second))
	p.trainer.DueWithin = day
	answer := testkit.Must(p.trainer.Accept(first))
	testkit.Must(p.check(0, answer.Receipt))
	if s := testkit.Must(p.trainer.Status()); !s.Due.Equal(answer.Due) || s.Deferred != 1 {
		t.Errorf("the status has %d deferred, due by %v", s.Deferred, s.Due)
	}
	if queue := testkit.Must(p.trainer.deferred(p.owners[0].secret().Public())); queue[0].relabels() {
		t.Error("the flips would outlast the row")
	}
}
