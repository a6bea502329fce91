package unlearn

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const custodyFile = "custody"

// custody is what a custodian keeps beyond a trainer.
type custody struct {
	// IDs has an entry for each row, which is empty once the row is dropped.
	IDs []string
	// Wishes holds what certificates have promised, in the order in which they did.
	Wishes []wish
}

// wish is what a round must make of a row, counted from 0. It holds none of the row's features.
type wish struct {
	Row, Round int
	Due        time.Time
	// Bits is the row's outline after that round, and Seed gives its block's blinders then.
	Bits map[string][]bool
	Seed [32]byte
}

// describe needs no ledger, since the file must be there before the genesis is.
func (k *custody) describe(c *codec.Codec) {
	c.Header("custody", formatVersion)
	codec.List(c, &k.IDs, c.String)
	codec.List(c, &k.Wishes, func(w *wish) {
		count(c, &w.Row)
		count(c, &w.Round)
		c.Time(&w.Due)
		c.Fixed(w.Seed[:])
		if c.Reading() {
			w.Bits = map[string][]bool{}
		}
		for _, name := range []string{models.FeatureMask, models.SampleMask, models.ClassMask} {
			bits := w.Bits[name]
			codec.List(c, &bits, c.Bool)
			if c.Reading() && bits != nil {
				w.Bits[name] = bits
			}
		}
	})
}

func (c *Custodian) loadCustody() error {
	if err := load(c.path(custodyFile), c.custody.describe); err != nil {
		return err
	}
	rows := c.ledger.Rows()
	if len(c.custody.IDs) < rows || slices.ContainsFunc(c.custody.Wishes, func(w wish) bool { return w.Row >= rows }) {
		return fmt.Errorf("%s: is of another moment than the rest of its folder; restore all of it from one backup", c.path(custodyFile))
	}
	return c.settle()
}

// store first withdraws the request that an interrupted round made of the old wishes.
func (c *Custodian) store(next custody) error {
	if err := errors.Join(c.discardWork(), os.RemoveAll(c.path(requestsDir))); err != nil {
		return err
	}
	return c.write(next)
}

func (c *Custodian) write(next custody) error {
	if err := save(c.path(custodyFile), next.describe); err != nil {
		c.ledger = nil // the disk may hold either
		return err
	}
	c.custody = next
	return nil
}

// settle is the custodian's part of erasure: the ids of dropped rows go, and the wishes of past rounds.
func (c *Custodian) settle() error {
	var next custody
	for _, row := range c.rows() {
		if row.Absent {
			row.ID = ""
		}
		next.IDs = append(next.IDs, row.ID)
	}
	next.Wishes = slices.DeleteFunc(slices.Clone(c.custody.Wishes), func(w wish) bool { return w.Round <= len(c.ledger.Rounds) })
	if slices.Equal(next.IDs, c.custody.IDs) && len(next.Wishes) == len(c.custody.Wishes) {
		return nil
	}
	return c.write(next)
}

// rows returns the table as it now stands, with its ids.
func (c *Custodian) rows() (rows []models.Row) {
	for _, block := range c.blocks() {
		for _, row := range block.Rows {
			row.ID = c.custody.IDs[len(rows)]
			rows = append(rows, row)
		}
	}
	return rows
}

// place is a row's block, by its position, and its index there.
type place struct{ block, index int }

func (c *Custodian) places() (all []place) {
	for block, state := range c.blocks() {
		for index := range state.Rows {
			all = append(all, place{block, index})
		}
	}
	return all
}

// granted returns what each of the wishes makes of its row.
func (c *Custodian) granted(wishes []wish) ([]models.Row, error) {
	rows := c.rows()
	var before []models.Row
	var request scheme.Request
	for _, w := range wishes {
		before, request.Masks = append(before, rows[w.Row]), append(request.Masks, masksToward(w.Bits, rows[w.Row]))
	}
	return keyless.Of(c.ledger).Masked(before, request)
}

// plannedRows returns the table as it will stand once every wish is granted, with its ids.
func (c *Custodian) plannedRows() ([]models.Row, error) {
	after, err := c.granted(c.custody.Wishes)
	if err != nil {
		return nil, err
	}
	rows := c.rows()
	for i, w := range c.custody.Wishes {
		after[i].ID = rows[w.Row].ID
		rows[w.Row] = after[i]
	}
	return rows, nil
}
