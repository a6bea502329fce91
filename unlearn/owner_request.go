package unlearn

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/sealed"
	"github.com/zkuc/zkuc/models"
)

// Change is what a request does to one of her rows, counted from 1 in the table she joined with.
type Change struct {
	Row int    `json:"row"`
	ID  string `json:"id,omitempty"`
	// Dropped means that the whole row is forgotten. Forgotten lists the cells that go.
	Dropped   bool   `json:"dropped"`
	Forgotten []Cell `json:"forgotten,omitempty"`
	// From and To are set if the row is relabelled.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// Cell is a value in the data's own units, as it was stored.
type Cell struct {
	Column string `json:"column"`
	Value  string `json:"value"`
}

// ErrNoChange marks a request that asks for nothing new.
var ErrNoChange = errors.New("the request changes nothing: all that it asks for is already so")

// Draft is a request that she has not signed yet.
type Draft struct {
	// Changes includes what her earlier requests still have pending.
	Changes []Change
	// Federated means that she will apply it herself.
	Federated bool

	owner   *Owner
	request request
}

// latest returns her last request's part for a block, with its relabelling if that can still happen.
func (s *ownerState) latest(block, nextRound int) round.Request {
	if len(s.Requests) == 0 {
		return round.Request{}
	}
	last := s.Requests[len(s.Requests)-1]
	for _, b := range last.Blocks {
		if b.Block == block {
			return b.chosen(last.Round == nextRound)
		}
	}
	return round.Request{}
}

// pendingRows returns her rows under the masks that are still pending.
func (o *Owner) pendingRows() (rows []models.Row) {
	for block, state := range o.state.States {
		pending := o.state.latest(block, len(o.ledger.Rounds)+1)
		for i, row := range state.Rows {
			// A request's feature bits include the state's own.
			if row.ID = o.state.IDs[len(rows)]; i < len(pending.Masks) {
				row.Masks = pending.Masks[i]
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// DraftOptions says what a request asks for, beyond what her earlier ones have pending.
type DraftOptions struct {
	// Mask gets her rows as they now stand, and masks them as [models.Data.LoadRequest] does.
	Mask func(*models.Data) (*models.Data, error)
	// Flagged also forgets her rows that the latest round flagged.
	Flagged bool
}

// Draft prepares a request, for her to look over and sign.
func (o *Owner) Draft(ctx context.Context, options DraftOptions) (*Draft, error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, err
	}
	data := o.ledger.Model.Spec.NewData("her table", o.pendingRows())
	if options.Mask != nil {
		if data, err = options.Mask(data); err != nil {
			return nil, err
		}
	}
	if len(data.Rows) != len(o.state.IDs) {
		return nil, errors.New("a request can mask rows, and cannot add or remove any")
	}
	if options.Flagged {
		var rows []string
		for _, f := range o.flags() {
			rows = append(rows, strconv.Itoa(f.Row))
		}
		if rows == nil {
			return nil, errors.New("the latest round flagged none of her rows")
		}
		if data, err = data.ParseRequest("the flagged rows", []byte("forget: [{rows: ["+strings.Join(rows, ", ")+"]}]")); err != nil {
			return nil, err
		}
	}
	d, err := o.draft(me, data.Rows)
	if err == nil && len(d.Changes) == 0 {
		return nil, ErrNoChange
	}
	return d, err
}

func (o *Owner) draft(me *ledger.Owner, rows []models.Row) (*Draft, error) {
	l := o.ledger
	d := &Draft{Federated: l.Model.Spec.Protocol.Federated, owner: o, request: request{Owner: me.Owner, Sequence: len(o.state.Requests) + 1, Round: len(l.Rounds) + 1}}
	first := 0
	for block, state := range o.state.States {
		b := blockRequest{Block: block, Full: round.Request{Round: d.request.Round}, Twin: round.Request{Round: d.request.Round}}
		for _, row := range rows[first:][:len(state.Rows)] {
			forgetting := maps.Clone(row.Masks)
			delete(forgetting, models.ClassMask)
			b.Full.Masks, b.Twin.Masks = append(b.Full.Masks, row.Masks), append(b.Twin.Masks, forgetting)
		}
		moved, err := l.Model.Advance(l.Project, me.Block(block), state, b.Full)
		if err != nil {
			return nil, err
		}
		before := len(d.Changes)
		for i, row := range state.Rows {
			if c, changed := compare(l.Model.Spec, row, moved.Rows[i]); changed {
				c.Row, c.ID = first+i+1, o.state.IDs[first+i]
				d.Changes = append(d.Changes, c)
			}
		}
		if first += len(state.Rows); len(d.Changes) > before {
			d.request.Blocks = append(d.request.Blocks, b)
		}
	}
	return d, nil
}

func compare(spec *models.Spec, before, after models.Row) (c Change, changed bool) {
	if before.Absent {
		return c, false
	}
	c.Dropped = after.Absent
	had, has := before.Masks[models.FeatureMask], after.Masks[models.FeatureMask]
	for j, value := range spec.DescribeFeatures(before.Features) {
		if (had == nil || had[j]) && (c.Dropped || has != nil && !has[j]) {
			c.Forgotten = append(c.Forgotten, Cell{spec.Features[j].Name, value})
		}
	}
	if !c.Dropped && !slices.Equal(before.Labels, after.Labels) {
		c.From, c.To = spec.DescribeOutputs(before.Labels), spec.DescribeOutputs(after.Labels)
	}
	return c, c.Dropped || c.Forgotten != nil || c.From != ""
}

// Sign records the request in her folder, and returns the file for the trainer. In a federation
// she applies it herself in the next round, and there is no file.
func (d *Draft) Sign() ([]byte, error) {
	o, r := d.owner, d.request
	l := o.ledger
	if r.Sequence != len(o.state.Requests)+1 || r.Round != len(l.Rounds)+1 {
		return nil, errors.New("the draft is out of date; make it again")
	}
	me, _ := l.Owner(r.Owner)
	for i := range r.Blocks {
		b := &r.Blocks[i]
		for _, version := range []*round.Request{&b.Full, &b.Twin} {
			moved, err := l.Model.Advance(l.Project, me.Block(b.Block), o.state.States[b.Block], *version)
			if err != nil {
				return nil, err
			}
			version.Signature = o.secret().Sign(moved.Message)
		}
	}
	r.Waiver = o.secret().Sign((&waiver{Sequence: r.Sequence, Round: r.Round}).message(l.Project))
	o.state.Requests = append(o.state.Requests, r)
	if err := o.save(); err != nil || d.Federated {
		return nil, err
	}
	message, err := sealed.To(ownerSign(o.secret(), codec.Encode(r.describer(l))), l.Genesis.Recipient)
	if err != nil {
		return nil, fmt.Errorf("the genesis: %w", err)
	}
	return message, nil
}
