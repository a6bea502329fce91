package unlearn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
)

var errCannotReplace = errors.New("cannot replace the request accepted from this owner")

// replace lets a request take the place of an accepted one, and keeps its waiver. A block takes one
// request a round, so this is the only way to apply both in time.
func (t *Trainer) replace(earlier, a *accepted) error {
	l := t.ledger
	old, err := t.receiptFor(earlier)
	if err != nil {
		return err
	}
	a.Replaced = append(slices.Clone(earlier.Replaced), *old)
	a.Due = earliest(a.Due, earlier.Due) // the earlier receipt's date still binds
	obstacle, err := t.obstacleToReplacing(earlier, a)
	if err != nil {
		return err
	}
	if obstacle != "" {
		return verdict.Refusef("%w for round %d: %s; keep it, and accept it after that round", errCannotReplace, old.Round, obstacle)
	}
	stem := t.path(waiversDir, fmt.Sprintf("%.8x-%d", a.Owner, a.Sequence))
	return keepEvidence(stem, ".waiver", codec.Encode(a.waiver().Describer(l)))
}

// obstacleToReplacing is empty if the owner loses no forgetting, and no receipt can convict the trainer.
func (t *Trainer) obstacleToReplacing(earlier, a *accepted) (string, error) {
	l := t.ledger
	if a.Sequence < earlier.Sequence {
		return "it is older than that one", nil
	}
	moved, err := t.rehearse(&a.request, a.Relabels)
	if err != nil {
		return "", err
	}
	_, at := l.Owner(a.Owner)
	after := slices.Clone(t.state.Owners[at].States)
	for i, b := range a.Blocks {
		after[b.Block] = moved[i].State
	}
	if !earlier.forgottenIn(after) {
		return "it leaves out some of that one's forgetting, as if signed from a restored backup", nil
	}
	promised, err := t.receiptFor(a)
	if err != nil {
		return "", err
	}
	w, states := a.waiver(), promised.States()
	for _, old := range a.Replaced {
		switch {
		case w.Discharges(l, &old, states):
		case w.Version == 1 && w.Names(l, &old): // all that an owner with the first release can give
		case old.Relabels && a.relabels() && !a.Relabels:
			return "a receipt has promised her relabelling, so it cannot be declined now", nil
		case a.Round != promised.Round:
			return fmt.Sprintf("it was signed for round %d, and she has not signed it again", a.Round), nil
		default:
			return "its waiver does not free the trainer from her receipts", nil
		}
	}
	return "", nil
}
