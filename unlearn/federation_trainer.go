package unlearn

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// coordinator is the trainer's side of one session.
type coordinator struct {
	*Trainer
	attempt  *prover.Attempt
	session  *round.Session
	exchange string
	id       [32]byte
}

// coordinate starts a new session each time: pairwise masks must never be used twice.
func (t *Trainer) coordinate(ctx context.Context, a *prover.Attempt, options RoundOptions) (none scheme.Result, err error) {
	if options.Exchange == "" {
		return none, errors.New("a federated round needs --exchange, a folder that it shares with each owner's `zkuc owner serve`")
	}
	if err := checkExchangeKeys(t.ledger); err != nil {
		return none, err
	}
	session, err := round.NewSession(a.Plan, a.Secrets)
	if err != nil {
		return none, err
	}
	pool, err := a.NewPool(ctx, options.proving())
	if err != nil {
		return none, err
	}
	defer pool.Close()
	c := &coordinator{Trainer: t, attempt: a, session: session, exchange: options.Exchange, id: scheme.NewSeed()}
	defer c.clearMailboxes()
	defer c.collectDeposits()
	if err := c.returnDeposits(); err != nil {
		return none, err
	}
	if err := c.probe(); err != nil {
		return none, err
	}
	var answers []*letter
	steps := a.Plan.Epochs()
	for step, epoch := range steps {
		weights := session.Openings[epoch.Weights]
		if err := c.send(weightsLetter(step, weights)); err != nil {
			return none, err
		}
		if answers, err = c.collect(ctx, step); err != nil {
			return none, err
		}
		if err := c.update(epoch, answers); err != nil {
			return none, err
		}
	}
	if a.Record.Commitments, err = c.merge(answers); err != nil {
		return none, err
	}
	if err := c.finish(ctx, pool, len(steps)); err != nil {
		return none, err
	}
	return a.Result(session), nil
}

func (c *coordinator) clearMailboxes() {
	for _, m := range c.state.Owners {
		for _, direction := range []string{"to", "from"} {
			path := mailbox(c.exchange, direction, m.Key)
			_, _ = files.Remove(path), files.Remove(firstMailbox(path)) // they may never have been written
		}
	}
}

func (c *coordinator) send(m letter) error { return c.sendAs(letterVersion, m) }

// probe draws an answer from any owner who runs version 1, so that collect can name her.
func (c *coordinator) probe() error { return c.sendAs(firstLetterVersion, letter{}) }

func (c *coordinator) sendAs(version int, m letter) error {
	m.Session, m.Round, m.VRF = c.id, c.attempt.Record.Number, c.attempt.Record.VRF
	signed := ledger.Sign(c.signingKey(), exchangeTag, c.ledger.Project, codec.Encode(m.describerOf(version, c.ledger)))
	for _, owner := range c.state.Owners {
		path := mailbox(c.exchange, "to", owner.Key)
		if version == firstLetterVersion {
			path = firstMailbox(path)
		}
		if err := post(path, signed, owner.Recipient); err != nil {
			return err
		}
	}
	return nil
}

func (c *coordinator) collect(ctx context.Context, step int) (answers []*letter, err error) {
	for _, owner := range c.state.Owners {
		m, err := inbox{
			folder: c.folder, ledger: c.ledger, sender: fmt.Sprintf("owner %.8x", owner.Key),
			path:   mailbox(c.exchange, "from", owner.Key),
			signed: func(plain []byte) bool { return ownerSigned(owner.Key, plain) },
			wanted: func(m *letter) bool { return m.Session == c.id && m.Step == step },
			live:   func(m *letter) bool { return m.Session == c.id },
		}.await(ctx)
		if err != nil {
			return nil, err
		}
		answers = append(answers, m)
	}
	return answers, nil
}

// update adds the shares, in which the masks cancel, and rehearses the epoch's last two jobs.
func (c *coordinator) update(epoch round.Epoch, answers []*letter) error {
	lengths, err := c.attempt.Plan.SumLengths()
	if err != nil {
		return err
	}
	lengths = append(lengths, 1) // the pad
	sums := make([][]field.Element, len(lengths))
	for i, n := range lengths {
		sums[i] = make([]field.Element, n)
	}
	for at, m := range answers {
		if len(m.Values) != len(slices.Concat(sums...)) {
			return verdict.Refusef("owner %.8x sent a share of the wrong size", c.state.Owners[at].Key)
		}
		values := m.Values
		for _, sum := range sums {
			for i := range sum {
				sum[i].Add(&sum[i], &values[i])
			}
			values = values[len(sum):]
		}
	}
	share := c.attempt.Plan.Jobs[epoch.Share].Slots
	c.session.Open(share.Sum, sums[:len(sums)-1]...)
	c.session.Open(share.Pad, sums[len(sums)-1])
	if c.session.Rehearse(epoch.Share) != nil || c.session.Rehearse(epoch.Update) != nil {
		return verdict.Refusef("the owners' shares add up to no possible gradient, so one of them is false")
	}
	c.attempt.NoteSaturation(c.session, epoch.Update)
	return nil
}

// merge takes each commitment from the first party whose job uses it.
func (c *coordinator) merge(answers []*letter) ([]field.Element, error) {
	merged, parties := c.session.Commitments(), c.attempt.Plan.FreshParties()
	for at, m := range answers {
		if len(m.Commitments) != len(merged) {
			return nil, verdict.Refusef("owner %.8x works from another plan", c.state.Owners[at].Key)
		}
	}
	for i, party := range parties {
		if party != round.Coordinator {
			merged[i] = answers[party].Commitments[i]
		}
	}
	return merged, nil
}

func (c *coordinator) finish(ctx context.Context, pool *prover.Pool, step int) error {
	statement, err := c.attempt.Plan.Bind(c.attempt.Record.Commitments)
	if err != nil {
		return err
	}
	if err := c.send(letter{Step: step, Commitments: c.attempt.Record.Commitments}); err != nil {
		return err
	}
	own, err := pool.ProveOwn(ctx, c.session, statement, round.Coordinator)
	if err != nil {
		return err
	}
	answers, err := c.collect(ctx, step)
	if err != nil {
		return err
	}
	c.attempt.Record.Proved = make([]round.Proved, len(c.attempt.Plan.Jobs))
	for at, m := range append([]*letter{{Proved: own}}, answers...) {
		for i, job := range c.attempt.Plan.JobsOf(at + round.Coordinator) {
			if i < len(m.Proved) { // a missing proof fails the audit that follows
				c.attempt.Record.Proved[job] = m.Proved[i]
			}
		}
	}
	return nil
}
