package unlearn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

// ErrEnrolmentClosed marks rows that come after the first round of a project that takes none then.
var ErrEnrolmentClosed = ledger.ErrClosed

// JoinOptions says how an owner joins.
type JoinOptions struct {
	Trust
	// PulseDelay is how far ahead the beacon pulse that she names lies, if the project has a
	// beacon: 24 hours unless set, and at most 7 days. The trainer must admit her before it, and no
	// round runs until then.
	PulseDelay time.Duration
	// Endorsement is the registrar's answer to her [Unendorsed] enrolment, if the project has a registrar.
	// Its bytes are in a string, so that options can be compared.
	Endorsement string
}

// Join audits the ledger, has her table read under the ledger's spec, commits to it, and returns
// the package for the trainer. [Owner.Keys] then says what her trust in the keys rests on.
func (o *Owner) Join(ctx context.Context, location string, read func(*models.Spec) (*models.Data, error), options JoinOptions) ([]byte, error) {
	if err := checkPulseDelay(options.PulseDelay); err != nil {
		return nil, err
	}
	l, keys, err := auditAndJudge(ctx, location, AuditOptions{Trust: options.Trust})
	if err != nil {
		return nil, err
	}
	known, _ := l.Owner(o.name())
	switch err := l.CheckOpen(); {
	case err != nil && known != nil:
		return nil, fmt.Errorf("%s: this owner is enrolled already, and %w", o.dir, err)
	case err != nil:
		return nil, err
	case known != nil:
		advice := "join from a new folder"
		if l.Genesis.IsKeyless() {
			advice = "run `zkuc owner add`, with --ledger if this folder holds only her key"
		}
		return nil, fmt.Errorf("%s: this owner is enrolled already; for more rows, %s", o.dir, advice)
	}
	if err := checkExchangeKeys(l); err != nil {
		return nil, err
	}
	data, err := read(l.Spec)
	if err != nil {
		return nil, err
	}
	s := ownerState{Project: l.Project, Entries: len(l.Hashes), Head: l.Last(), Seen: drand.After(o.now()), Rounds: len(l.Rounds)}
	if s.Location, err = o.relative(location); err != nil {
		return nil, err
	}
	first, err := o.commit(l, data, options.PulseDelay)
	if err != nil {
		return nil, err
	}
	if err := o.number(l, &first.Enrolment, 1); err != nil {
		return nil, err
	}
	s.Enrolment, s.States, s.IDs = first.Enrolment, first.States, first.IDs
	if err := checkExchangeKey(l, &s.Enrolment); err != nil {
		return nil, err
	}
	if err := o.adopt(l, s); err != nil {
		return nil, err
	}
	if err := o.recordKeys(keys); err != nil {
		return nil, err
	}
	return o.pack(committedTable{Enrolment: o.state.Enrolment, States: o.state.States}, options.Endorsement)
}

func checkPulseDelay(delay time.Duration) error {
	if delay < 0 || delay > maxPulseDelay {
		return errors.New("no round can run before her pulse, so its delay must be within 7 days")
	}
	return nil
}

// committedTable is an enrolment, with what she keeps of its rows.
type committedTable struct {
	Enrolment ledger.Enrolment
	States    []scheme.State
	IDs       []string
}

// commit cuts the rows into blocks, which have no numbers yet.
func (o *Owner) commit(l *ledger.Ledger, data *models.Data, pulseDelay time.Duration) (t committedTable, err error) {
	e := &t.Enrolment
	e.Owner, e.Nonce, e.Exchange = o.name(), scheme.NewSeed(), [32]byte(o.exchangeKey().PublicKey().Bytes())
	if l.Spec.Protocol.Beacon {
		e.Pulse = drand.After(o.now().Add(cmp.Or(pulseDelay, defaultPulseDelay)))
	}
	size := l.Spec.Protocol.BlockRows
	for start := 0; start < data.Len(); start += size {
		chunk := make([]models.Row, min(size, data.Len()-start))
		for i := range chunk {
			chunk[i] = data.Row(start + i)
			t.IDs = append(t.IDs, chunk[i].ID)
		}
		block := scheme.Block{Owner: e.Owner, Rows: len(chunk)}
		state, commitment, err := l.Scheme.Commit(block, chunk)
		if err != nil {
			return t, err
		}
		t.States = append(t.States, state)
		e.Blocks = append(e.Blocks, ledger.EnrolledBlock{Rows: block.Rows, State: commitment})
	}
	return t, nil
}

// number counts an enrolment's blocks from first, and signs it.
func (o *Owner) number(l *ledger.Ledger, e *ledger.Enrolment, first int) error {
	for i := range e.Blocks {
		e.Blocks[i].Number = first + i
	}
	e.Signature = o.secret().Sign(e.Message(l.Project))
	return l.CheckUnendorsed(e)
}

// pack makes the package for the trainer.
func (o *Owner) pack(t committedTable, endorsement string) ([]byte, error) {
	l := o.ledger
	p := enrolmentPackage{Enrolment: t.Enrolment, Recipient: o.identity.Recipient().String()}
	if err := attachEndorsement(l, &p.Enrolment, []byte(endorsement)); err != nil {
		return nil, err
	}
	if !l.Spec.Protocol.Federated {
		p.States = t.States
	}
	return sealed.To(ownerSign(o.secret(), codec.Encode(p.describer(l))), l.Genesis.Recipient)
}

// hashRows is the same for the same rows, whatever their blinders.
func hashRows(l *ledger.Ledger, states []scheme.State) ledger.Hash {
	return domain.Hash("rows", codec.Encode(func(c *codec.Codec) {
		codec.List(c, &states, func(s *scheme.State) { scheme.DescribeRows(c, l.Learner, &s.Rows) })
	}))
}

// adopt stores a new enrolment. An earlier one may be on its way to the trainer, and is the only
// way to follow those blocks, so it stays: the same table gets the same package again.
func (o *Owner) adopt(l *ledger.Ledger, s ownerState) error {
	o.ledger = l
	if !files.Exists(o.path(stateFile)) {
		o.state = s
		return o.save()
	}
	if err := load(o.path(stateFile), o.state.describer(func() *ledger.Ledger { return l })); err != nil || o.state.Project != s.Project {
		return fmt.Errorf("%s: has joined another project; use a new folder for this one", o.dir)
	}
	if hashRows(l, o.state.States) != hashRows(l, s.States) || o.state.Enrolment.Pulse > 0 && o.state.Enrolment.Pulse < s.Seen {
		return fmt.Errorf("%s: has made a package already, of another table or for a pulse that has passed; join from a new folder", o.dir)
	}
	return nil
}
