package unlearn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// maxAbandoned is the number of unfinished sessions after which she stops answering.
const maxAbandoned = 3

// ServeOptions says how an owner takes part in a federated round.
type ServeOptions struct {
	// Keys is a copy of the project's keys, and Exchange the folder shared with the coordinator.
	Keys, Exchange string
	Progress       Progress
	// Trust is needed only if her folder has no pins of the proving keys from when she joined.
	Trust Trust
	// Notice hears of risks that do not stop her. It may be nil.
	Notice func(string)
}

// participant is an owner's side of a round.
type participant struct {
	*Owner
	options ServeOptions
	pool    *prover.Pool

	party     int
	session   *round.Session
	last      *letter // the coordinator's latest that she has answered
	abandoned int
}

// Serve waits for the coordinator's next round, applies her own pending request, and sends her
// masked gradients and her proofs. It returns the round's number.
//
// She sends no row, but the coordinator can work out one that she forgets or changes from the
// summed gradients of two rounds. docs/federation.md says who can learn what.
func (o *Owner) Serve(ctx context.Context, options ServeOptions) (int, error) {
	p, err := o.prepareToServe(ctx, options)
	if err != nil {
		return 0, err
	}
	for {
		m, err := p.inbox().await(ctx)
		if err != nil {
			return 0, err
		}
		done, err := p.answer(ctx, m)
		if err != nil {
			return 0, err
		}
		if done {
			return m.Round, nil
		}
	}
}

func (o *Owner) prepareToServe(ctx context.Context, options ServeOptions) (*participant, error) {
	if _, err := o.enrolled(ctx); err != nil {
		return nil, err
	}
	if !o.ledger.Spec.Protocol.Federated {
		return nil, errors.New("this project is not federated; its trainer makes all proofs")
	}
	if err := checkExchangeKeys(o.ledger); err != nil {
		return nil, err
	}
	local, err := prover.Open(options.Keys, o.ledger)
	if err != nil {
		return nil, err
	}
	pool, err := local.NewPool(ctx, RoundOptions{Progress: options.Progress}.proving())
	if err != nil {
		return nil, err
	}
	p := &participant{Owner: o, options: options, pool: pool}
	return p, p.checkProvingKeys()
}

func (p *participant) notice(message string) {
	if p.options.Notice != nil {
		p.options.Notice(message)
	}
}

func (p *participant) inbox() inbox {
	return inbox{
		folder: p.folder, ledger: p.ledger, sender: "the coordinator",
		path:   mailbox(p.options.Exchange, "to", p.state.Enrolment.Owner),
		signed: func(plain []byte) bool { return p.ledger.Signed(exchangeTag, plain) },
		wanted: p.isDue,
		live:   func(m *letter) bool { return !m.isProbe() && m.Round > len(p.ledger.Rounds) },
	}
}

// isDue accepts the start of a new session, or the next step of the present one.
func (p *participant) isDue(m *letter) bool {
	if m.Step == 0 {
		return !slices.Contains(p.state.Sessions, m.Session)
	}
	return p.last != nil && m.Session == p.last.Session && m.Round == p.last.Round && m.Step == p.last.Step+1
}

// answer reports whether the letter was the session's last.
func (p *participant) answer(ctx context.Context, m *letter) (done bool, err error) {
	if m.Step == 0 {
		if err := p.begin(ctx, m); err != nil {
			return false, err
		}
	}
	steps := p.session.Epochs()
	if m.Step == len(steps) {
		return true, p.sendProofs(ctx, m)
	}
	if err := p.sendShare(m, steps[m.Step]); err != nil {
		return false, err
	}
	p.last = m
	return false, nil
}

// countAbandoned limits what the coordinator gets without proof. Only a published round shows that
// the weights after the first were the true ones, and not chosen to probe the owners' rows.
func (p *participant) countAbandoned() error {
	if p.last == nil || p.last.Step == 0 {
		return nil
	}
	p.abandoned++
	if p.abandoned >= maxAbandoned {
		return fmt.Errorf("the coordinator abandoned %d sessions after it got her gradients at weights that it never proved; "+
			"ask it why before you serve again", p.abandoned)
	}
	p.notice("the coordinator started again, after it got her gradients at weights that it never proved")
	return nil
}

// begin records the session before she answers, so that its masks can never hide two gradients.
func (p *participant) begin(ctx context.Context, m *letter) error {
	if err := p.countAbandoned(); err != nil {
		return err
	}
	me, err := p.enrolled(ctx)
	if err != nil {
		return err
	}
	if err := checkExchangeKeys(p.ledger); err != nil { // owners may have joined while she waited
		return err
	}
	if err := p.restore(me); err != nil {
		return err
	}
	p.state.Sessions = append(p.state.Sessions, m.Session)
	if err := p.save(); err != nil {
		return err
	}
	plan, err := keyed.Of(p.ledger).Plan(&keyed.Record{Header: round.Header{Number: m.Round, From: []int{0}}, VRF: m.VRF}, math.MaxInt)
	if err != nil {
		return verdict.Refusef("the coordinator's round does not follow from her copy of the ledger: %w", err)
	}
	_, p.party = p.ledger.Owner(me.Owner)
	first := slices.IndexFunc(plan.Blocks, func(b round.Block) bool { return b.Owner == p.party })
	secrets := round.Secrets{Seed: scheme.NewSeed(), States: map[int]scheme.State{}, Requests: map[int]scheme.Request{}}
	for i, state := range p.state.States {
		secrets.States[first+i], secrets.Requests[first+i] = state, p.state.latest(i, m.Round)
	}
	p.session, err = round.NewSession(plan, secrets)
	return err
}

func (p *participant) reply(to *letter, m letter) error {
	m.Session, m.Round, m.Step = to.Session, to.Round, to.Step
	signed := ownerSign(p.secret(), codec.Encode(m.describer(p.ledger)))
	return post(mailbox(p.options.Exchange, "from", p.state.Enrolment.Owner), signed, p.ledger.Genesis.Recipient)
}

// openWeights takes in the epoch's weights. The first are public, so she has them already.
func (p *participant) openWeights(m *letter, slot round.Slot) error {
	first := p.session.Openings[p.session.Epochs()[0].Weights]
	public, n := weightsLetter(0, first), len(first.Values[0])
	switch {
	case len(m.Values) != len(public.Values) || len(m.Commitments) != 1:
		return verdict.Refusef("the coordinator's weights do not fit the spec")
	case m.Step > 0:
		p.session.Openings[slot] = &round.Opening{Values: [][]field.Element{m.Values[:n]}, Blinder: m.Values[n]}
	case !slices.Equal(m.Values, public.Values):
		return verdict.Refusef("the coordinator's first weights are not the spec's")
	}
	return nil
}

// sendShare answers only weights that open the commitment which the coordinator signed with them.
// sendProofs holds the round's statement to that commitment, and the audit holds it to the update.
func (p *participant) sendShare(m *letter, epoch round.Epoch) error {
	s := p.session
	weights := epoch.Weights
	if err := p.openWeights(m, weights); err != nil {
		return err
	}
	var last int // her share
	for _, job := range epoch.Owners {
		if s.Jobs[job].Party != p.party {
			continue
		}
		last = job
		if s.Rehearse(job) != nil {
			return verdict.Refusef("the coordinator's weights do not fit the spec")
		}
	}
	// Rehearsing computed the commitment of the weights that she used.
	if s.Openings[weights].Commitment != m.Commitments[0] {
		return verdict.Refusef("the coordinator's weights for epoch %d are not those that it committed to", m.Step+1)
	}
	share := s.Share(last)
	mask, err := p.pairwiseMask(p.party, m, len(share))
	if err != nil {
		return err
	}
	for i := range share {
		share[i].Add(&share[i], &mask[i])
	}
	return p.reply(m, letter{Values: share, Commitments: s.Commitments()})
}

// sendProofs derives the challenges herself. Chosen ones could test guesses at her rows.
func (p *participant) sendProofs(ctx context.Context, m *letter) error {
	statement, err := p.session.Bind(m.Commitments)
	if err != nil {
		return verdict.Refuse(err)
	}
	for i, own := range p.session.Commitments() {
		if !own.IsZero() && own != m.Commitments[i] {
			return verdict.Refusef("the coordinator changed a commitment of hers, or of the weights that it sent her")
		}
	}
	if err := p.deposit(m.Round); err != nil {
		return err
	}
	proved, err := p.pool.ProveOwn(ctx, p.session, statement, p.party)
	if err != nil {
		return err
	}
	return p.reply(m, letter{Proved: proved})
}
