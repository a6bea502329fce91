package unlearn

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

// backUp returns what restores an owner's folder as it is now.
func (p *project) backUp(owner int) (restore func()) {
	dir, backup := p.owners[owner].dir, filepath.Join(p.TempDir(), "backup")
	testkit.NoError(p, os.CopyFS(backup, os.DirFS(dir)))
	return func() {
		testkit.NoError(p, errors.Join(p.owners[owner].Close(), os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(backup))))
		p.owners[owner] = testkit.Must(OpenOwner(dir))
	}
}

func (p *project) draft(request string) (*Draft, error) { return p.draftBy(p.owners[0], request) }

func TestAnOldBackupCanStillForget(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 6)
	p.ask(0, "forget: [{rows: [3], features: [v]}]")
	restore, flip := p.backUp(0), p.flip(0, 1)
	unknown := "forget: [{rows: [2]}, {rows: [4], features: [u]}]\n" + flip
	p.ask(0, unknown)
	p.round()

	// The request that she repeats is the one that her folder lacks.
	restore()
	_, err := p.draft(unknown)
	if !errors.Is(err, ErrNoChange) {
		t.Errorf("got %v", err)
	}
	p.everyOwnerIsContent()

	// She asks the trainer for nothing but what her folder lacks.
	restore()
	status, err := p.check(0, nil)
	undecided(t, err, "old backup", "someone else has her key")
	_, err = p.owners[0].Confirm(t.Context())
	undecided(t, err, "old backup")
	_, err = p.draft(flip)
	undecided(t, err, "not relabel")
	if status.LostBlocks != 1 {
		t.Errorf("got %+v", status)
	}

	// She forgets more, and reads the answer only after the round.
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [1], features: [u]}, {rows: [5]}]")))
	p.round()
	p.matchesPlainTraining()
	status = testkit.Must(p.check(0, answer.Receipt))
	if !slices.Equal(status.Dropped, []int{2, 5}) || status.MaskedCells != 3 || status.LostBlocks != 0 {
		t.Errorf("got %+v", status)
	}
	testkit.Must(p.owners[0].Confirm(t.Context()))
}

func TestAFalseOutlineRestoresNothing(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4)
	restore := p.backUp(0)
	p.ask(0, "forget: [{rows: [2]}]")

	// From the backup she signs another request under the same number, without the first's forgetting.
	restore()
	_, err := p.trainer.Accept(testkit.Must(testkit.Must(p.draft("forget: [{rows: [3]}]")).Sign()))
	refused(t, err, "leaves out some of that one's forgetting", "after that round")
	p.round()

	restore()
	answer := testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.owners[0].Draft(t.Context(), DraftOptions{})).Sign())))
	l, identity := p.trainer.ledger, p.owners[0].identity
	forged := testkit.Must(parseAnswer(l, testkit.Must(sealed.Open(answer.Receipt, identity))))
	forged.Outlines[0].Rows[2][models.SampleMask] = []bool{false}
	_, err = p.check(0, testkit.Must(sealed.To(codec.Encode(forged.describer(l)), identity.Recipient().String())))
	undecided(t, err, "old backup")
	status := testkit.Must(p.check(0, answer.Receipt))
	if !slices.Equal(status.Dropped, []int{2}) || answer.Round != 0 || testkit.Must(p.trainer.Status()).Pending != 0 {
		t.Errorf("got %+v and %+v", status, answer)
	}
}

func TestARequestNeverTakesBackPendingForgetting(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4)
	p.ask(0, "forget: [{rows: [2]}]")
	d := testkit.Must(p.owners[0].Draft(t.Context(), DraftOptions{Mask: func(d *models.Data) (*models.Data, error) {
		d.Rows[1].Masks[models.SampleMask][0] = true
		return d, nil
	}}))
	if len(d.Changes) != 1 || !d.Changes[0].Dropped {
		t.Errorf("got %+v", d.Changes)
	}
}
