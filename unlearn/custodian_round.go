package unlearn

import (
	"context"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/files"
)

// Round is [Trainer.Round] for all that certificates have promised, and also erases the ids of the rows
// that it drops. If a certificate promises a later round too, it goes on, and returns the last.
func (c *Custodian) Round(ctx context.Context, options RoundOptions) (RoundResult, error) {
	if err := c.usable(); err != nil {
		return RoundResult{}, err
	}
	if len(c.blocks()) == 0 {
		return RoundResult{}, fmt.Errorf("%s: has no rows, since its start was interrupted; give the table to `zkuc custodian add`", c.dir)
	}
	for {
		seeds, err := c.requestWishes()
		if err != nil {
			return RoundResult{}, err
		}
		result, err := c.round(ctx, options, seeds)
		if err != nil {
			return RoundResult{}, err
		}
		if err := c.settle(); err != nil || len(c.custody.Wishes) == 0 {
			return result, err
		}
	}
}

// requestWishes has the owner ask, and the trainer accept, what the next round is promised to do. It
// returns the promised seeds by block.
func (c *Custodian) requestWishes() (map[int][32]byte, error) {
	now, places, seeds := c.rows(), c.places(), map[int][32]byte{}
	rows := slices.Clone(now)
	for _, w := range c.custody.Wishes {
		if w.Round == len(c.ledger.Rounds)+1 {
			rows[w.Row].Masks, seeds[places[w.Row].block] = masksToward(w.Bits, now[w.Row]), w.Seed
		}
	}
	o, me := c.owner()
	if len(seeds) == 0 || files.Exists(c.requestFile(me.Owner)) { // an interrupted round goes on with its own
		return seeds, nil
	}
	d, err := o.draft(me, rows)
	if err != nil || len(d.request.Blocks) == 0 {
		return seeds, err
	}
	if err := o.sign(&d.request); err != nil {
		return nil, err
	}
	message, err := o.send(&d.request)
	if err != nil {
		return nil, err
	}
	_, err = c.answer(message, false)
	return seeds, err
}
