package unlearn

import (
	"errors"

	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Amendment is a change that the trainer made to the model or its training.
type Amendment = audit.Amendment

// Amend puts a spec with another model or other training settings on the ledger, if the genesis allows
// that. The rows, what was forgotten and every promise stay. The next round trains from the start, and
// until then the latest model serves.
func (t *Trainer) Amend(spec *models.Spec) (Amendment, error) {
	if err := t.usable(); err != nil {
		return Amendment{}, err
	}
	l := t.ledger
	if err := l.CheckAmendment(spec); err != nil {
		return Amendment{}, err
	}
	amendment := Amendment{AfterRound: len(l.Rounds), Changes: audit.Changes(l.Spec, spec)}
	if len(amendment.Changes) == 0 {
		return Amendment{}, errors.New("the project has these settings already, so nothing is amended")
	}
	size, err := keyless.Of(l).RoundBytesUnder(spec)
	if err != nil {
		return Amendment{}, err
	}
	if err := t.checkBytes(size, "nothing is amended, so choose a smaller model"); err != nil {
		return Amendment{}, err
	}
	if err := t.discardWork(); err != nil {
		return Amendment{}, err
	}
	if err := t.publish(ledger.Body{Amendment: &ledger.Amendment{Spec: spec.Text()}}, t.state); err != nil {
		return Amendment{}, err
	}
	t.spec = l.Spec
	return amendment, nil
}

// ModelSpec is the spec of [Trainer.Weights]. It differs from [Trainer.Spec] from an amendment until the next round.
func (t *Trainer) ModelSpec() *models.Spec {
	if t.ledger == nil {
		return t.spec
	}
	return t.ledger.ModelSpec()
}
