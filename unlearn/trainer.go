package unlearn

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// What a trainer's folder holds beside its keys and its state.
const (
	settingsFile = "settings"
	requestsDir  = "requests"
	waiversDir   = "waivers"
	workDir      = "round"
	// outboxFile holds an entry and the state that goes with it, until both are in place.
	outboxFile = "outbox"
)

// Trainer is an open trainer's folder. Only one process at a time can have it open. After an
// error in writing, open it again.
type Trainer struct {
	*folder
	// DueWithin is the time within which a new receipt promises its round: 30 days unless set, and
	// at most 365.
	DueWithin time.Duration
	// LargeRounds allows rounds of up to 1 GiB on the ledger, in place of 256 MiB. The first release
	// of zkuc cannot read those. Ledger version 2, which it cannot read at all, always allows them.
	LargeRounds bool

	spec      *models.Spec
	ledgerDir string
	ledger    *ledger.Ledger
	prover    scheme.Prover
	state     trainerState
	now       func() time.Time
	// custodial marks a custodian's folder, whose certificates a plain trainer would break.
	custodial bool
}

// trainerState is everything secret that lasts from one round to the next.
type trainerState struct {
	Head   ledger.Hash
	Owners []member
	Model  scheme.Model
}

type member struct {
	Key       eddsa.PublicKey
	Recipient string
	States    []scheme.State
}

func (s *trainerState) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "trainer state", l)
		c.Fixed(s.Head[:])
		codec.List(c, &s.Owners, func(m *member) {
			c.Fixed(m.Key[:])
			c.String(&m.Recipient)
			codec.List(c, &m.States, func(s *scheme.State) { l.Scheme.DescribeState(c, s) })
		})
		if s.Model == nil {
			s.Model = l.Scheme.NewModel()
		}
		s.Model.Describe(c)
	}
}

func describeSettings(location *string) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Header("settings", formatVersion)
		c.String(location)
	}
}

func (t *Trainer) signingKey() ed25519.PrivateKey {
	seed := t.derive("signing-key")
	return ed25519.NewKeyFromSeed(seed[:])
}

// OpenTrainer first finishes whatever a crash interrupted, erasure included.
func OpenTrainer(dir string) (*Trainer, error) {
	c, err := openTrainer(dir)
	if err != nil {
		return nil, err
	}
	return c.Trainer, nil
}

// openTrainer also loads the custody, if the folder is a custodian's, which finishes its erasure.
func openTrainer(dir string) (*Custodian, error) {
	f, err := openFolder(dir, "trainer", false)
	if err != nil {
		return nil, err
	}
	t := &Trainer{folder: f, ledger: audit.NewLedger(), now: time.Now}
	t.custodial = files.Exists(t.path(custodyFile))
	c := &Custodian{Trainer: t}
	err = t.load()
	if err == nil && t.custodial {
		err = c.loadCustody()
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return c, nil
}

func (t *Trainer) load() error {
	var location string
	if err := load(t.path(settingsFile), describeSettings(&location)); err != nil {
		return err
	}
	t.ledgerDir = t.resolve(location)
	if err := errors.Join(removeUnfinished(t.ledgerDir), removeUnfinished(t.path(requestsDir))); err != nil {
		return err
	}
	if files.Exists(t.path(outboxFile)) {
		var o outbox
		if err := load(t.path(outboxFile), o.describe); err != nil {
			return err
		}
		if err := t.deliver(&o); err != nil {
			return err
		}
	}
	t.ledger.SkipProofs = true // it checked them before it published them
	if err := t.ledger.Load(context.Background(), t.ledgerDir, nil); err != nil {
		return err
	}
	t.ledger.SkipProofs = false
	if err := load(t.path(stateFile), t.state.describer(t.ledger)); err != nil {
		return err
	}
	if t.state.Head != t.ledger.Last() {
		return fmt.Errorf("%s and %s are of different moments; restore both from the same backup", t.dir, t.ledgerDir)
	}
	return errors.Join(t.eraseDeferred(), t.openProver())
}

func (t *Trainer) usable() error {
	if t.ledger == nil {
		return errors.New("an earlier write failed; open the trainer's folder again")
	}
	return nil
}

// plain is usable for the work that a custodian must do in its own way.
func (t *Trainer) plain() error {
	if t.custodial {
		return fmt.Errorf("%s: is a custodian's folder; use `zkuc custodian`, which keeps its certificates' promises", t.dir)
	}
	return t.usable()
}

// TrainerStatus describes a project.
type TrainerStatus struct {
	*Report
	Ledger string `json:"ledger"`
	// Pending counts the accepted requests that wait for the next round.
	Pending int `json:"pending_requests"`
	// Deferred counts those that are promised a round after it.
	Deferred int `json:"deferred_requests"`
	// Resumable counts the proofs that an unfinished round has made.
	Resumable int `json:"resumable_proofs"`
	// Pulse is the beacon pulse that the next round needs, if any.
	Pulse    int       `json:"pulse,omitempty"`
	PulseDue time.Time `json:"pulse_due,omitzero"`
	// Due is the earliest date by which a receipt promises a round.
	Due time.Time `json:"due,omitzero"`
}

// Status reads nothing but the trainer's own files.
func (t *Trainer) Status() (TrainerStatus, error) {
	if err := t.usable(); err != nil {
		return TrainerStatus{}, err
	}
	requests, err := t.allPending()
	if err != nil {
		return TrainerStatus{}, err
	}
	proofs, _ := filepath.Glob(t.path(workDir, "*"+proofSuffix))
	s := TrainerStatus{Report: newReport(t.ledger), Ledger: t.ledgerDir, Pending: len(requests), Resumable: len(proofs), Pulse: t.ledger.Pulse()}
	if s.Pulse > 0 {
		s.PulseDue = drand.Time(s.Pulse)
	}
	for owner, a := range requests {
		queue, err := t.deferred(owner)
		if err != nil {
			return TrainerStatus{}, err
		}
		s.Deferred += len(queue)
		for _, waiting := range append(queue, a) {
			s.Due = earliest(s.Due, waiting.Due)
		}
	}
	return s, nil
}

// Spec returns the project's spec.
func (t *Trainer) Spec() *models.Spec { return t.spec }
