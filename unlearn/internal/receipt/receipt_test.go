package receipt

import (
	"errors"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

var (
	owner    = eddsa.Secret{1}
	block    = ledger.BlockID{Owner: owner.Public(), Number: 1}
	promised = field.Int(10)
	full     = field.Int(20)
	twin     = field.Int(21)
	due      = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
)

func newReceipt() *Receipt {
	return &Receipt{
		Version: Version, Owner: block.Owner, Sequence: 1, Round: 1, Request: ledger.Hash{7}, Due: due, Entries: 2,
		Blocks: []Promise{{Number: 1, State: promised}},
	}
}

// newWaiver is signed after it is changed.
func newWaiver(change func(*Waiver)) *Waiver {
	w := &Waiver{Version: Version, Owner: block.Owner, Sequence: 2, Round: 1}
	w.Replaces, w.Blocks = []ledger.Hash{{7}}, []Replacement{{Number: 1, Full: full, Twin: twin}}
	change(w)
	w.Signature = owner.Sign(w.Message(ledger.Hash{}))
	return w
}

func showing(mark field.Element) map[ledger.BlockID]field.Element {
	return map[ledger.BlockID]field.Element{block: mark}
}

func TestEveryTermOfAWaiverBinds(t *testing.T) {
	for name, spoil := range map[string]func(w *Waiver){
		"":                    func(*Waiver) {},
		"another request":     func(w *Waiver) { w.Replaces = []ledger.Hash{{1}} },
		"the same number":     func(w *Waiver) { w.Sequence = 1 },
		"a later round":       func(w *Waiver) { w.Round = 2 },
		"no replacement":      func(w *Waiver) { w.Blocks = nil },
		"other states":        func(w *Waiver) { w.Blocks = []Replacement{{Number: 1}} },
		"a block not there":   func(w *Waiver) { w.Blocks = append(w.Blocks, Replacement{Number: 9}) },
		"an older version":    func(w *Waiver) { w.Version, w.Replaces, w.Blocks = 1, nil, nil },
		"another owner's key": func(w *Waiver) { w.Owner = eddsa.Secret{2}.Public() },
	} {
		if newWaiver(spoil).Discharges(new(ledger.Ledger), newReceipt(), showing(full)) != (name == "") {
			t.Errorf("a waiver with %q is misjudged", name)
		}
	}
	// The trainer cannot write the states of its choice into her waiver.
	w := newWaiver(func(*Waiver) {})
	w.Blocks = []Replacement{{Number: 1, Full: promised}}
	if w.Discharges(new(ledger.Ledger), newReceipt(), showing(promised)) {
		t.Error("her signature does not cover the states")
	}
}

func TestEachStanding(t *testing.T) {
	after := func(mark field.Element) ledger.Ledger {
		return ledger.Ledger{Rounds: []*ledger.Outcome{{Applied: showing(mark)}}}
	}
	she := []*ledger.Owner{{Enrolment: &ledger.Enrolment{Owner: block.Owner}, Entry: 1}}
	intruded := after(promised)
	intruder := &ledger.Owner{Enrolment: new(ledger.Enrolment), Entry: 2}
	intruded.Owners = []*ledger.Owner{{Enrolment: intruder.Enrolment, Entry: 2, Parts: []*ledger.Owner{intruder}}}
	late := due.Add(time.Second)
	for i, c := range []struct {
		ledger   ledger.Ledger
		now      time.Time
		relabels bool
		want     Standing
	}{
		{ledger.Ledger{Owners: she}, due, false, Pending},
		{ledger.Ledger{Owners: she}, late, false, Overdue},
		{ledger.Ledger{Dismissed: she}, late, false, Moot},
		{after(promised), late, false, Kept},
		{after(full), late, true, Replaced},
		{after(twin), late, false, Replaced},
		{after(twin), late, true, Broken},
		{after(field.Int(0)), due, false, Broken},
		{intruded, due, false, Broken},
	} {
		r := newReceipt()
		r.Relabels = c.relabels
		got, err := r.Judge(&c.ledger, c.now, newWaiver(func(*Waiver) {}))
		if got != c.want || errors.Is(err, verdict.ErrInvalid) != (got == Broken || got == Overdue) {
			t.Errorf("case %d: got %s, %v; want %s", i, got, err, c.want)
		}
	}
}
