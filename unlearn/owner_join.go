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

// JoinOptions says how an owner joins.
type JoinOptions struct {
	Trust
	// PulseDelay is how far ahead the beacon pulse that she names lies, if the project has a
	// beacon: 24 hours unless set, and at most 7 days. The trainer must admit her before it, and no
	// round runs until then.
	PulseDelay time.Duration
}

// Join audits the ledger, has her table read under the ledger's spec, commits to it, and returns
// the package for the trainer. [Owner.Keys] then says what her trust in the keys rests on.
func (o *Owner) Join(ctx context.Context, location string, read func(*models.Spec) (*models.Data, error), options JoinOptions) ([]byte, error) {
	if options.PulseDelay < 0 || options.PulseDelay > maxPulseDelay {
		return nil, errors.New("no round can run before her pulse, so its delay must be within 7 days")
	}
	l, keys, err := auditAndJudge(ctx, location, AuditOptions{Trust: options.Trust})
	if err != nil {
		return nil, err
	}
	if known, _ := l.Owner(o.secret().Public()); known != nil {
		return nil, fmt.Errorf("%s: this owner is enrolled already; for more rows, join from a new folder", o.dir)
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
	s.Enrolment = ledger.Enrolment{Owner: o.secret().Public(), Nonce: scheme.NewSeed(), Exchange: [32]byte(o.exchangeKey().PublicKey().Bytes())}
	if l.Spec.Protocol.Beacon {
		s.Enrolment.Pulse = drand.After(o.now().Add(cmp.Or(options.PulseDelay, defaultPulseDelay)))
	}
	if err := s.commit(l, data); err != nil {
		return nil, err
	}
	s.Enrolment.Signature = o.secret().Sign(s.Enrolment.Message(l.Project))
	if err := l.CheckEnrolment(&s.Enrolment); err != nil {
		return nil, err
	}
	if err := checkExchangeKey(l, &s.Enrolment); err != nil {
		return nil, err
	}
	if err := o.adopt(l, s); err != nil {
		return nil, err
	}
	if err := o.recordKeys(keys); err != nil {
		return nil, err
	}
	p := enrolmentPackage{Enrolment: o.state.Enrolment, Recipient: o.identity.Recipient().String()}
	if !l.Spec.Protocol.Federated {
		p.States = o.state.States
	}
	return sealed.To(ownerSign(o.secret(), codec.Encode(p.describer(l))), l.Genesis.Recipient)
}

// commit cuts the rows into blocks.
func (s *ownerState) commit(l *ledger.Ledger, data *models.Data) error {
	size := l.Spec.Protocol.BlockRows
	for start := 0; start < data.Len(); start += size {
		chunk := make([]models.Row, min(size, data.Len()-start))
		for i := range chunk {
			chunk[i] = data.Row(start + i)
			s.IDs = append(s.IDs, chunk[i].ID)
		}
		block := scheme.Block{Owner: s.Enrolment.Owner, Number: len(s.States) + 1, Rows: len(chunk)}
		state, commitment, err := l.Scheme.Commit(block, chunk)
		if err != nil {
			return err
		}
		s.States = append(s.States, state)
		s.Enrolment.Blocks = append(s.Enrolment.Blocks, ledger.EnrolledBlock{Number: block.Number, Rows: block.Rows, State: commitment})
	}
	return nil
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
	rows := func(states []scheme.State) ledger.Hash {
		return domain.Hash("rows", codec.Encode(func(c *codec.Codec) {
			codec.List(c, &states, func(s *scheme.State) { scheme.DescribeRows(c, l.Learner, &s.Rows) })
		}))
	}
	if rows(o.state.States) != rows(s.States) || o.state.Enrolment.Pulse > 0 && o.state.Enrolment.Pulse < s.Seen {
		return fmt.Errorf("%s: has made a package already, of another table or for a pulse that has passed; join from a new folder", o.dir)
	}
	return nil
}
