package unlearn

import (
	"context"
	"crypto/ecdh"
	"errors"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/internal/workdir"
)

// ServeOptions says how an owner takes part in a federated round.
type ServeOptions struct {
	// Keys is a copy of the project's keys, and Exchange the folder shared with the coordinator.
	Keys, Exchange string
	Progress       Progress
}

// participant is an owner's side of one session.
type participant struct {
	*Owner
	options ServeOptions
	party   int
	session *round.Session
}

// Serve waits for the coordinator's next round, applies her own pending request, and sends her
// masked gradients and her proofs. No row leaves her folder. It returns the round's number.
func (o *Owner) Serve(ctx context.Context, options ServeOptions) (int, error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return 0, err
	}
	if !o.ledger.Model.Spec.Protocol.Federated {
		return 0, errors.New("this project is not federated; its trainer makes all proofs")
	}
	keys, err := workdir.Open(options.Keys)
	if err != nil {
		return 0, err
	}
	prover, err := newProver(ctx, keys, o.ledger, RoundOptions{})
	if err != nil {
		return 0, err
	}
	p := &participant{Owner: o, options: options}
	for last := new(letter); ; {
		m, err := o.await(ctx, o.ledger, mailbox(options.Exchange, "to", me.Owner), func(m *letter, plain []byte) bool {
			fresh := m.Step == 0 && !slices.Contains(o.state.Sessions, m.Session)
			return (fresh || p.session != nil && m.Session == last.Session && m.Step == last.Step+1) && o.ledger.Signed(exchangeTag, plain)
		})
		if err == nil && m.Step == 0 {
			err = p.begin(ctx, m)
		}
		if err != nil {
			return 0, err
		}
		steps := epochs(p.session.Plan)
		if last = m; m.Step == len(steps) {
			return m.Round, p.sendProofs(ctx, prover, m)
		}
		if err := p.sendShare(m, steps[m.Step]); err != nil {
			return 0, err
		}
	}
}

// begin records the session before she answers, so that its masks can never hide two gradients.
func (p *participant) begin(ctx context.Context, m *letter) error {
	me, err := p.enrolled(ctx)
	if err != nil {
		return err
	}
	p.state.Sessions = append(p.state.Sessions, m.Session)
	if err := p.save(); err != nil {
		return err
	}
	plan, err := p.ledger.Plan(&ledger.Round{Header: round.Header{Number: m.Round, From: []int{0}}, VRF: m.VRF}, math.MaxInt)
	if err != nil {
		return verdict.Refusef("the coordinator's round does not follow from her copy of the ledger: %w", err)
	}
	_, p.party = p.ledger.Owner(me.Owner)
	first := slices.IndexFunc(plan.Blocks, func(b round.Block) bool { return b.Owner == p.party })
	secrets := round.Secrets{Seed: round.NewSeed(), States: map[int]round.State{}, Requests: map[int]round.Request{}}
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

func (p *participant) sendShare(m *letter, jobs []int) error {
	s := p.session
	if n := len(m.Values) - 1; m.Step > 0 && n > 0 { // the first weights are public
		s.Openings[weightsSlot(s.Plan, jobs)] = &round.Opening{Values: [][]field.Element{m.Values[:n]}, Blinder: m.Values[n]}
	}
	var last round.Job
	for _, job := range jobs {
		if s.Jobs[job].Party != p.party {
			continue
		}
		if last = s.Jobs[job]; s.Rehearse(job) != nil {
			return verdict.Refusef("the coordinator's weights do not fit the spec")
		}
	}
	share := slices.Concat(slices.Concat(s.Openings[last.Slots[0]].Values...), s.Openings[last.Slots[1]].Values[0])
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
func (p *participant) sendProofs(ctx context.Context, prover *prover, m *letter) error {
	statement, err := p.session.Bind(m.Commitments)
	if err != nil {
		return verdict.Refuse(err)
	}
	for i, own := range p.session.Commitments() {
		if !own.IsZero() && own != m.Commitments[i] {
			return verdict.Refusef("the coordinator changed one of her commitments")
		}
	}
	proved, err := proveOwn(ctx, prover, p.session, statement, p.party, p.options.Progress)
	if err != nil {
		return err
	}
	return p.reply(m, letter{Proved: proved})
}

// pairwiseMask sums, over the other owners, a stream that she shares with each. The owner with
// the lower key adds it and the other subtracts it.
func (o *Owner) pairwiseMask(party int, m *letter, n int) ([]field.Element, error) {
	// The masks cancel only among owners who got the same letter, so the coordinator cannot single
	// one out with weights of her own.
	mask, seen := make([]field.Element, n), domain.Hash("zkuc/letter/1", codec.Encode(m.describer(o.ledger)))
	for at, other := range o.ledger.Owners {
		if at == party {
			continue
		}
		public, _ := ecdh.X25519().NewPublicKey(other.Exchange[:]) // fails only on length
		shared, err := o.exchangeKey().ECDH(public)
		if err != nil {
			return nil, verdict.Refusef("owner %.8x has an exchange key of small order", other.Owner)
		}
		for i := range mask {
			v := domain.Element("zkuc/pairwise-mask/1", o.ledger.Project[:], shared, seen[:], domain.Number(i))
			if at < party {
				v.Neg(&v)
			}
			mask[i].Add(&mask[i], &v)
		}
	}
	return mask, nil
}
