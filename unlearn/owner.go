package unlearn

import (
	"cmp"
	"context"
	"crypto/ecdh"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const defaultPulseDelay = 24 * time.Hour

// Owner is an open owner's folder, which serves one project.
type Owner struct {
	*folder
	// Ledger, if set, is read in place of the folder or URL at which she joined.
	Ledger string

	ledger *ledger.Ledger
	state  ownerState
	now    func() time.Time
	ring   keyring
}

// NewOwner opens an owner's folder, and first makes it and her keys if they are not there.
func NewOwner(dir string) (*Owner, error) { return openOwner(dir, true) }

// OpenOwner opens a folder that [NewOwner] made.
func OpenOwner(dir string) (*Owner, error) { return openOwner(dir, false) }

func openOwner(dir string, create bool) (*Owner, error) {
	f, err := openFolder(dir, "owner", create)
	if err != nil {
		return nil, err
	}
	o := &Owner{folder: f, now: time.Now}
	if err := o.loadKeyring(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return o, nil
}

// Key returns her first public key in hex, by which the ledger names her.
func (o *Owner) Key() string { return fmt.Sprintf("%x", o.name()) }

func (o *Owner) exchangeKey() *ecdh.PrivateKey {
	seed := o.derive("exchange-key")
	key, _ := ecdh.X25519().NewPrivateKey(seed[:]) // fails only on length
	return key
}

func (o *Owner) save() error {
	return save(o.path(stateFile), o.state.describer(func() *ledger.Ledger { return o.ledger }))
}

// sync audits the ledger, checks that it continues what she last saw, and follows her blocks
// through its new rounds. Her trust in the keys was settled when she joined.
func (o *Owner) sync(ctx context.Context) (*ledger.Owner, error) {
	l, err := o.loadWithLedger(ctx)
	if err != nil {
		return nil, err
	}
	s := &o.state
	o.ledger = l
	s.observe(l, o.now())
	me, _ := l.Owner(s.Enrolment.Owner)
	if me == nil {
		return nil, o.save()
	}
	if me.Parts[0].Message(l.Project) != s.Enrolment.Message(l.Project) {
		return nil, verdict.Refusef("the ledger has another enrolment under her key than this folder made")
	}
	if err := s.takeAdditions(l, me); err != nil {
		return nil, err
	}
	o.follow(me)
	return me, o.save()
}

func (o *Owner) location() string { return cmp.Or(o.Ledger, o.resolve(o.state.Location)) }

// loadWithLedger reads her state, which says where its ledger is and needs that ledger's spec.
func (o *Owner) loadWithLedger(ctx context.Context) (*ledger.Ledger, error) {
	if !files.Exists(o.path(stateFile)) {
		return o.startFromKey(ctx)
	}
	l, before := audit.NewLedger(), o.state
	var ledgerErr error
	o.state = ownerState{}
	err := load(o.path(stateFile), o.state.describer(func() *ledger.Ledger {
		ledgerErr = o.auditNews(ctx, l)
		if ledgerErr != nil {
			return nil
		}
		return l
	}))
	if err != nil {
		o.state = before // which a draft may still need
	}
	return l, cmp.Or(ledgerErr, err)
}

// startFromKey serves a backup that was made before she joined. It holds none of her rows.
func (o *Owner) startFromKey(ctx context.Context) (*ledger.Ledger, error) {
	if o.Ledger == "" {
		return nil, fmt.Errorf("%s: has joined no project; run `zkuc owner join` first, or if this is a backup of an enrolled key, name its ledger with --ledger", o.dir)
	}
	l := audit.NewLedger()
	if err := l.Load(ctx, o.Ledger, nil); err != nil {
		return nil, err
	}
	me, _ := l.Owner(o.name())
	if me == nil {
		return nil, fmt.Errorf("%s: has joined no project; run `zkuc owner join` first", o.dir)
	}
	if hasKeys(l) {
		return nil, fmt.Errorf("%s: holds only her key, and a ledger of version 1 needs a backup from after she joined", o.dir)
	}
	location, err := o.relative(o.Ledger)
	o.state = ownerState{Project: l.Project, Location: location, Enrolment: *me.Parts[0].Enrolment, Entries: len(l.Hashes), Head: l.Last()}
	return l, err
}

// auditNews verifies the entries after the head that she last saw. That head's hash vouches for the rest.
func (o *Owner) auditNews(ctx context.Context, l *ledger.Ledger) error {
	s := &o.state
	if err := l.LoadAfter(ctx, o.location(), s.verified); err != nil {
		return err
	}
	if l.Project != s.Project {
		return verdict.Refusef("the ledger is of another project than the one she joined")
	}
	if len(l.Hashes) < s.Entries && ledger.IsURL(o.location()) {
		return fmt.Errorf("the host serves %d entries, and she has seen %d; its copy may lag, so try again later, and if it stays short, the ledger was rolled back", len(l.Hashes), s.Entries)
	}
	return verdict.Refuse(s.continues(l))
}

func (s *ownerState) continues(l *ledger.Ledger) error {
	if s.Entries < 1 || len(l.Hashes) < s.Entries || l.Hashes[s.Entries-1] != s.Head {
		return fmt.Errorf("the ledger no longer holds entry %d as she saw it (%x), so it was forked or rolled back", s.Entries-1, s.Head)
	}
	return nil
}

// observe notes what only her clock can tell, since the ledger has none.
func (s *ownerState) observe(l *ledger.Ledger, now time.Time) {
	const slack = 100 // pulses: a few minutes allow for clocks and for copies that lag
	for _, other := range l.Enrolments() {
		if other.Entry >= s.Entries && other.Pulse > 0 && other.Pulse < s.Seen-slack {
			s.Belated = append(s.Belated, other.Entry)
		}
	}
	s.Entries, s.Head, s.Seen = len(l.Hashes), l.Last(), drand.After(now)
	for _, other := range l.Enrolments() {
		if other.Pulse >= s.Seen && !slices.Contains(s.Witnessed, other.Entry) {
			s.Witnessed = append(s.Witnessed, other.Entry)
		}
	}
	for i := range s.Requests {
		if s.Requests[i].At.IsZero() { // version 1 kept no date, so its time runs from today
			s.Requests[i].At = now
		}
	}
}

// enrolled is sync for work that needs her on the ledger.
func (o *Owner) enrolled(ctx context.Context) (*ledger.Owner, error) {
	me, err := o.syncAsSigner(ctx)
	switch {
	case err != nil || me != nil:
		return me, err
	case o.ledger.WasDismissed(o.state.Enrolment.Owner):
		return nil, errors.New("the trainer dismissed her before any round used her rows; to take part, join from a new folder")
	}
	return nil, errors.New("she is not on the ledger yet; the trainer must admit her package first")
}
