package unlearn

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// Certificate is a custodian's promise to one customer. Its File holds her values, and is for her alone.
type Certificate struct {
	ID string `json:"id,omitempty"`
	// Rows lists her rows that change, counted from 1 through all the tables that were added.
	Rows  []int     `json:"rows"`
	Round int       `json:"round"`
	Due   time.Time `json:"due"`
	File  []byte    `json:"-"`
}

// customer is an id, or a row that has none.
type customer struct {
	id  string
	row int
}

func (c *Custodian) customerOf(w wish) customer {
	if id := c.custody.IDs[w.Row]; id != "" {
		return customer{id: id}
	}
	return customer{row: w.Row}
}

// certify signs one certificate for each customer, whose wishes must all be for one round.
func (c *Custodian) certify(wishes []wish) (all []Certificate, err error) {
	after, err := c.granted(wishes)
	if err != nil {
		return nil, err
	}
	l, s, places := c.ledger, keyless.Of(c.ledger), c.places()
	me := l.Owners[0]
	var signed []certificate.Certificate
	position := map[customer]int{}
	for i, w := range wishes {
		whose := c.customerOf(w)
		if _, seen := position[whose]; !seen {
			position[whose] = len(all)
			all = append(all, Certificate{ID: whose.id, Round: w.Round, Due: w.Due})
			signed = append(signed, certificate.Certificate{Entries: len(l.Hashes), Head: l.Last(), Owner: me.Owner, ID: whose.id, Round: w.Round, Due: w.Due})
		}
		at, place := position[whose], places[w.Row]
		state := c.blocks()[place.block]
		if _, changed := compare(l.Spec, state.Rows[place.index], after[i]); !changed {
			return nil, fmt.Errorf("this takes back the relabelling that row %d is promised; run `zkuc custodian round` first", w.Row+1)
		}
		all[at].Rows = append(all[at].Rows, w.Row+1)
		signed[at].Rows = append(signed[at].Rows, certificate.Row{
			Block: me.Blocks[place.block].Number, Index: place.index, First: keyless.FirstRows(state),
			Before: certificate.Opening{Cells: s.EncodeRow(state.Rows[place.index]).Small, Blinder: keyless.Blinder(keyless.Seed(state), place.index)},
			After:  certificate.Opening{Cells: s.EncodeRow(after[i]).Small, Blinder: keyless.Blinder(w.Seed[:], place.index)},
		})
	}
	key := c.signingKey()
	for i := range all {
		all[i].File = signed[i].Sign(l, key)
		if err := files.CheckSize("a certificate", int64(len(all[i].File)), certificate.MaxBytes); err != nil {
			return nil, fmt.Errorf("one id has too many rows; forget them by number, in parts: %w", err)
		}
	}
	return all, nil
}

// Reissue makes the latest certificate of each of these ids again, or without ids of every customer who
// waits. After her round that is no longer possible, since nothing of her row is left.
func (c *Custodian) Reissue(ids ...string) ([]Certificate, error) {
	if err := errors.Join(c.usable(), c.requireKnown(ids)); err != nil {
		return nil, err
	}
	rows, wanted := c.rows(), map[string]bool{}
	for _, id := range ids {
		wanted[id] = true
	}
	var wishes []wish
	rounds, taken := map[customer]int{}, map[int]bool{}
	for _, w := range slices.Backward(c.custody.Wishes) {
		whose := c.customerOf(w)
		rounds[whose] = cmp.Or(rounds[whose], w.Round)
		if w.Round == rounds[whose] && !taken[w.Row] && !rows[w.Row].Absent && (len(ids) == 0 || wanted[whose.id]) {
			wishes, taken[w.Row] = append(wishes, w), true
		}
	}
	for _, id := range ids {
		if rounds[customer{id: id}] == 0 {
			return nil, fmt.Errorf("no certificate for the id %.60q waits for its round; to promise one, leave out --again", id)
		}
	}
	if len(wishes) == 0 {
		return nil, errors.New("no certificate waits for its round")
	}
	slices.Reverse(wishes)
	return c.certify(wishes)
}
