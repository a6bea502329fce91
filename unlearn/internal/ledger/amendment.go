package ledger

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/zkuc/zkuc/models"
)

// Amendment replaces the spec by one with another model or other training settings.
type Amendment struct{ Spec string }

// Amended is an amendment that the ledger holds.
type Amended struct {
	AfterRound    int
	Before, After *models.Spec
}

// Amender is a [Scheme] that can go on under another spec. After an error it is as it was.
type Amender interface {
	Amend(l *models.Learner) error
}

// CheckAmendment requires all that the rows' commitments, the masks and the schedule's seed depend on to
// stay. So what was proved of a row's form still holds, and what was forgotten stays forgotten.
func (l *Ledger) CheckAmendment(next *models.Spec) error {
	now := l.Spec
	data := func(s *models.Spec) models.Spec {
		return models.Spec{Features: s.Features, Labels: s.Labels, ID: s.ID, Clip: s.Clip}
	}
	differs := func(what string) error {
		return fmt.Errorf("an amendment can change only the model and the training, and this one changes %s; put that back, or start a new project", what)
	}
	switch {
	case !l.Genesis.IsKeyless():
		return errors.New("a ledger of version 1 has keys for one spec, and cannot be amended; start a new project")
	case !now.Protocol.Amendments:
		return errors.New("the genesis does not allow amendments; they need a project whose spec has `amendments: true` under protocol")
	case next.Name != now.Name:
		return differs("the name")
	case !reflect.DeepEqual(data(next), data(now)):
		return differs("the data")
	case next.Head() != now.Head():
		return differs("how a label is stored, which differs between kind logistic and the others")
	case !slices.Equal(next.Masks, now.Masks):
		return differs("the masks")
	case next.Protocol != now.Protocol || next.Detection != now.Detection || !reflect.DeepEqual(next.Enrolment, now.Enrolment):
		return differs("the protocol")
	case next.Optimizer == models.BGD && l.Rows() > next.MaxRows:
		return fmt.Errorf("the project has %d rows, and the amendment's max_rows is %d; raise it", l.Rows(), next.MaxRows)
	}
	return nil
}

func (l *Ledger) amend(a *Amendment) error {
	next, err := models.ParseSpec("the amended spec", []byte(a.Spec))
	if err != nil {
		return err
	}
	if err := l.CheckAmendment(next); err != nil {
		return err
	}
	learner, err := models.New(next, models.Options{CircuitVersion: l.Genesis.CircuitVersion})
	if err != nil {
		return err
	}
	if err := l.Scheme.(Amender).Amend(learner); err != nil {
		return err
	}
	l.Amendments = append(l.Amendments, Amended{AfterRound: len(l.Rounds), Before: l.Spec, After: next})
	l.Spec, l.Learner = next, learner
	return nil
}

// ModelSpec is the spec that the latest round trained under.
func (l *Ledger) ModelSpec() *models.Spec {
	for _, a := range l.Amendments {
		if a.AfterRound == len(l.Rounds) && a.AfterRound > 0 {
			return a.Before
		}
	}
	return l.Spec
}
