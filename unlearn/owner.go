package unlearn

import (
	"cmp"
	"context"
	"crypto/ecdh"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/drand"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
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
}

// ownerState follows her blocks through the ledger.
type ownerState struct {
	Project   ledger.Hash
	Location  string
	Enrolment ledger.Enrolment
	States    []round.State // after Rounds rounds
	IDs       []string
	Rounds    int
	// Head is the last of the Entries that she saw at the time Seen, as a beacon pulse.
	Entries, Seen int
	Head          ledger.Hash
	// Requests holds all that she has signed. Relabelled is the round in which the last one's
	// relabelling took effect, or 0.
	Requests   []request
	Relabelled int
	Sessions   [][32]byte
}

// describer reads the head first, and asks for the ledger that the rest depends on.
func (s *ownerState) describer(model func() *round.Model) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Header("owner state", formatVersion)
		c.Fixed(s.Project[:])
		c.String(&s.Location)
		c.Fixed(s.Head[:])
		for _, n := range []*int{&s.Entries, &s.Seen, &s.Rounds, &s.Relabelled} {
			count(c, n)
		}
		if !c.OK() {
			return
		}
		m := model()
		if m == nil {
			c.Failf("its ledger cannot be used")
			return
		}
		s.Enrolment.Describe(c)
		codec.List(c, &s.States, func(state *round.State) { describeState(c, m, state) })
		codec.List(c, &s.IDs, c.String)
		codec.List(c, &s.Requests, func(r *request) { r.describeBody(c, m) })
		codec.List(c, &s.Sessions, func(id *[32]byte) { c.Fixed(id[:]) })
	}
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
	return &Owner{folder: f, now: time.Now}, nil
}

func (o *Owner) secret() eddsa.Secret { return o.derive("owner-key") }

// Key returns her public key in hex, as the ledger shows it.
func (o *Owner) Key() string { return fmt.Sprintf("%x", o.secret().Public()) }

func (o *Owner) exchangeKey() *ecdh.PrivateKey {
	seed := o.derive("exchange-key")
	key, _ := ecdh.X25519().NewPrivateKey(seed[:]) // fails only on length
	return key
}

func (o *Owner) save() error {
	return save(o.path(stateFile), o.state.describer(func() *round.Model { return o.ledger.Model }))
}

// sync audits the ledger, checks that it continues what she last saw, and follows her blocks
// through its new rounds. Her trust in the keys was settled when she joined.
func (o *Owner) sync(ctx context.Context) (*ledger.Owner, error) {
	if !files.Exists(o.path(stateFile)) {
		return nil, fmt.Errorf("%s: has joined no project; run `zkuc owner join` first", o.dir)
	}
	s, l := &o.state, new(ledger.Ledger)
	var ledgerErr error
	err := load(o.path(stateFile), s.describer(func() *round.Model {
		if ledgerErr = l.Load(ctx, cmp.Or(o.Ledger, o.resolve(s.Location)), nil); ledgerErr == nil && l.Project != s.Project {
			ledgerErr = verdict.Refusef("the ledger is of another project than the one she joined")
		}
		if ledgerErr != nil {
			return nil
		}
		return l.Model
	}))
	if err = cmp.Or(ledgerErr, err); err != nil {
		return nil, err
	}
	if err := s.continues(l); err != nil {
		return nil, verdict.Refuse(err)
	}
	o.ledger, s.Entries, s.Head, s.Seen = l, len(l.Hashes), l.Last(), drand.After(o.now())
	me, _ := l.Owner(s.Enrolment.Owner)
	if me != nil && me.Message(l.Project) != s.Enrolment.Message(l.Project) {
		return nil, verdict.Refusef("the ledger has another enrolment under her key than this folder made")
	}
	for ; me != nil && s.Rounds < len(l.Rounds); s.Rounds++ {
		if err := s.follow(l, me, l.Rounds[s.Rounds]); err != nil {
			return nil, err
		}
	}
	return me, o.save()
}

func (s *ownerState) continues(l *ledger.Ledger) error {
	if s.Entries < 1 || len(l.Hashes) < s.Entries || l.Hashes[s.Entries-1] != s.Head {
		return fmt.Errorf("the ledger no longer holds entry %d as she saw it (%x), so it was forked or rolled back", s.Entries-1, s.Head)
	}
	// A few minutes allow for clocks and for copies that lag.
	const slack = 100
	for _, other := range l.Owners {
		if other.Entry >= s.Entries && other.Pulse > 0 && other.Pulse < s.Seen-slack {
			return fmt.Errorf("owner %.8x enrolled after her beacon pulse was public, and so could choose the schedule", other.Owner)
		}
	}
	return nil
}

// follow finds, for each block that a round applied, which of her requests it was.
func (s *ownerState) follow(l *ledger.Ledger, me *ledger.Owner, outcome *ledger.Outcome) error {
	for i, state := range s.States {
		want, applied := outcome.Applied[ledger.BlockID{Owner: me.Owner, Number: me.Blocks[i].Number}]
		if !applied {
			continue
		}
		found := false
		for _, r := range s.candidates(i) {
			if moved, err := l.Model.Advance(l.Project, me.Block(i), state, r); err == nil && moved.After == want {
				if s.States[i], found = moved.State, true; hasFlips(r) {
					s.Relabelled = outcome.Number
				}
				break
			}
		}
		if !found {
			return verdict.Refusef("in round %d her block %d changed in a way that this folder never signed", outcome.Number, me.Blocks[i].Number)
		}
	}
	return nil
}

// candidates lists no change first, and then her requests from the latest back.
func (s *ownerState) candidates(block int) []round.Request {
	out := []round.Request{{}}
	for _, r := range slices.Backward(s.Requests) {
		for _, b := range r.Blocks {
			if b.Block == block {
				out = append(out, b.Twin, b.Full)
			}
		}
	}
	return out
}

// enrolled is sync for work that needs her on the ledger.
func (o *Owner) enrolled(ctx context.Context) (*ledger.Owner, error) {
	me, err := o.sync(ctx)
	if err == nil && me == nil {
		err = errors.New("she is not on the ledger yet; the trainer must admit her package first")
	}
	return me, err
}
