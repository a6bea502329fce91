package unlearn

import (
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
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
	_, err = p.draft(0, flip)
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
	testkit.Must(p.check(0, p.reissue(0, answer, func(r *receipt.Receipt) { r.Round, r.Behind = 3, 1 })))

	// A request that it has applied before is no excuse either.
	replay := testkit.Must(p.bent(func(a *keylessprover.Attempt) { a.Work.Requests = applied }))
	testkit.NoError(t, p.trainer.publish(ledger.Body{Round: replay}, p.trainer.state))
	_, err := p.check(0, nil)
	refused(t, err, "put her request off to round 3", "round 2 applied none")
}
