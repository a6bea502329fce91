package unlearn

import (
	"errors"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// In a federation nobody else holds her rows, so if she restored an old backup, no round could run
// again. So she deposits her blocks' outlines with the coordinator, encrypted to herself.

// depositsDir is the trainer's copy of each owner's deposit, between sessions.
const depositsDir = "deposits"

func depositFile(dir string, owner eddsa.PublicKey) string { return mailbox(dir, "deposit", owner) }

// deposit writes the outlines from before and after the round, since it may never be published.
func (p *participant) deposit(number int) error {
	l := p.ledger
	me, _ := l.Owner(p.state.Enrolment.Owner)
	var r recovery
	for i, state := range p.state.States {
		moved, err := l.Scheme.Apply(me.Block(i), state, p.state.latest(i, number))
		if err != nil {
			return err
		}
		r.Outlines = append(r.Outlines, outlineOf(l, i, state.Rows), outlineOf(l, i, moved.Rows))
	}
	return post(depositFile(p.options.Exchange, me.Owner), codec.Encode(r.describer(l)), p.identity.Recipient().String())
}

// restore follows her lost blocks with the deposit that the coordinator has put back.
func (p *participant) restore(me *ledger.Owner) error {
	if len(p.state.Lost) == 0 {
		return nil
	}
	var r recovery
	data, err := files.Read(depositFile(p.options.Exchange, me.Owner), MaxMessageBytes)
	if err == nil {
		_, err = p.receive(data, r.describer(p.ledger))
	}
	if err == nil {
		p.follow(me, fromOutlines(r.Outlines))
	}
	if len(p.state.Lost) > 0 {
		return errors.Join(p.errLost(), err)
	}
	return nil
}

// returnDeposits puts them in the exchange. One that is there already is from a session that crashed.
func (c *coordinator) returnDeposits() error {
	for _, m := range c.state.Owners {
		kept, returned := depositFile(c.path(depositsDir), m.Key), depositFile(c.exchange, m.Key)
		if files.Exists(kept) && !files.Exists(returned) {
			if err := files.Copy(kept, returned); err != nil {
				return err
			}
		}
	}
	return nil
}

// collectDeposits leaves in the exchange any that it cannot store.
func (c *coordinator) collectDeposits() {
	for _, m := range c.state.Owners {
		path := depositFile(c.exchange, m.Key)
		data, err := files.Read(path, MaxMessageBytes)
		if err == nil && files.Write(depositFile(c.path(depositsDir), m.Key), data, files.Secret) == nil {
			_ = files.Remove(path) // if it stays, the next session collects it again
		}
	}
}
