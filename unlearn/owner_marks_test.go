package unlearn

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

func TestAKeylessBackupSeesThatItLacksARequestAndGetsItsRowsBack(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 6)
	p.ask(0, "forget: [{rows: [3], features: [v]}]")
	restore, flip := p.backUp(0), p.flip(0, 1)
	p.ask(0, "forget: [{rows: [2]}]\n"+flip)
	p.round()

	// The request that it lacks replaced the one that it has, so it cannot judge, and blames nobody.
	restore()
	status, err := p.check(0, nil)
	undecided(t, err, "old backup", "someone else has her key")
	_, err = p.draft(flip)
	undecided(t, err, "not relabel")
	if status.LostBlocks != 1 {
		t.Errorf("got %+v", status)
	}

	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [5]}]")))
	l, identity := p.trainer.ledger, p.owners[0].identity
	forged := testkit.Must(parseAnswer(l, testkit.Must(sealed.Open(answer.Receipt, identity))))
	forged.Opened[0].State.Rows[3] = forged.Opened[0].State.Rows[1] // as if it were dropped
	_, err = p.check(0, testkit.Must(sealed.To(codec.Encode(forged.describer(l)), identity.Recipient().String())))
	refused(t, err, "not those on the ledger")

	p.round()
	status = testkit.Must(p.check(0, answer.Receipt))
	if !slices.Equal(status.Dropped, []int{2, 5}) || status.MaskedCells != 1 || status.LostBlocks != 0 {
		t.Errorf("got %+v", status)
	}
}

func TestAKeylessOwnerIsWarnedOfARequestThatSheDidNotMake(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4, 4)
	thief := p.backupOf(p.owners[0])
	message := testkit.Must(testkit.Must(p.draftBy(thief, p.flip(0, 1))).Sign())
	testkit.Must(p.trainer.Accept(message))
	p.round()
	for owner, want := range []bool{true, false} {
		warnings := strings.Join(testkit.Must(p.check(owner, nil)).Warnings, "\n")
		if strings.Contains(warnings, "someone else has her key") != want {
			t.Errorf("owner %d is warned of %q", owner, warnings)
		}
	}
	_, err := p.trainer.Accept(message)
	refused(t, err, "applied in round 1")
}

func TestAKeylessTrainerCannotPutHerOffForNothing(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4)
	p.ask(0, "forget: [{rows: [1]}]")
	applied := testkit.Must(p.trainer.gather()).Requests
	p.round()
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [2]}]")))
	testkit.Must(p.check(0, p.reissue(answer, func(r *receipt.Receipt) { r.Round, r.Behind = 3, 1 })))

	// A request that it has applied before is no excuse either.
	p.roundApplying(applied)
	_, err := p.check(0, nil)
	refused(t, err, "put her request off to round 3", "round 2 applied none")
}

// roundApplying publishes a valid round with these requests in place of the accepted ones.
func (p *project) roundApplying(requests map[int]scheme.Request) {
	a := p.keylessAttempt()
	a.Work.Requests = requests
	result := testkit.Must(a.Prove(p.Context(), noJournal{}, RoundOptions{}.proving()))
	testkit.NoError(p, p.trainer.publish(ledger.Body{Round: result.Record}, p.trainer.stateAfter(result)))
}

func TestAKeylessRequestThatSheLacksExcusesNoBrokenReceipt(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4)
	restore := p.backUp(0)
	p.ask(0, "forget: [{rows: [4]}]")
	lacking := testkit.Must(p.trainer.gather()).Requests
	testkit.NoError(t, os.RemoveAll(p.trainer.path(requestsDir)))
	restore()

	// The trainer applies it in place of the promised one, and promises again. She cannot tell, and does not pass.
	message := p.sign(0, "forget: [{rows: [1]}]")
	testkit.Must(p.check(0, testkit.Must(p.trainer.Accept(message)).Receipt))
	p.roundApplying(lacking)
	status, err := p.check(0, testkit.Must(p.trainer.Accept(message)).Receipt)
	undecided(t, err, "old backup")
	if state := status.Receipts[0].State; state != "undecided" {
		t.Errorf("her first receipt is %s", state)
	}

	// A second time, it is no news to her.
	p.roundApplying(lacking)
	_, err = p.check(0, nil)
	refused(t, err, "receipt for round 2")
}

func TestAKeylessBackupOfHerKeyAloneForgets(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec)
	backup := p.backupOf(p.newOwner())
	testkit.Must(p.trainer.Admit(testkit.Must(p.join(p.owners[0], synthetic.Rows(p.spec, 2, 1), JoinOptions{}))))
	_, err := p.draftBy(backup, "forget: [{rows: [1]}]")
	testkit.Fails(t, err, "--ledger")
	backup.Ledger = p.path("ledger")
	answer := testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.draftBy(backup, "forget: [{rows: [1]}]")).Sign())))
	p.round()
	if s := testkit.Must(backup.Check(t.Context(), answer.Receipt)); !slices.Equal(s.Dropped, []int{1}) || !slices.Equal(p.absentRows(), []int{1}) {
		t.Errorf("the trainer dropped %v, and she sees %+v", p.absentRows(), s)
	}
}
