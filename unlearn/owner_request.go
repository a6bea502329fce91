package unlearn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

// Change is what a request does to one of her rows, counted from 1 in the table she joined with, and
// on through those that she added.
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

	// LostBlocks counts the blocks that her folder cannot follow. The trainer's answer restores
	// them, or in a federation the next round.
	LostBlocks int
	// UnheldRows counts the rows that another copy of her folder added. Only their numbers find them.
	UnheldRows int
	// OfferedRows counts the rows that she has added and the trainer has not admitted. No request reaches them yet.
	OfferedRows int

	owner   *Owner
	request request
	wanted  []wantedLabel
}

// DraftOptions says what a request asks for, beyond what her earlier ones have pending.
type DraftOptions struct {
	// Mask gets her rows as they now stand, and masks them as [models.Data.LoadRequest] does.
	Mask func(*models.Data) (*models.Data, error)
	// Flagged also forgets her rows that any round flagged.
	Flagged bool
	// Leave forgets all her rows, also those that her folder does not hold.
	Leave bool
}

// Draft prepares a request, for her to look over and sign.
func (o *Owner) Draft(ctx context.Context, options DraftOptions) (*Draft, error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, err
	}
	d, err := o.draftWith(me, options)
	if err == nil && d.LostBlocks > 0 {
		d, err = o.draftForLostBlocks(me, d, options)
	}
	if err != nil {
		return nil, err
	}
	sameWishes := slices.EqualFunc(d.wanted, o.state.Wanted, func(a, b wantedLabel) bool { return slices.Equal(a.Bits, b.Bits) })
	settles := !sameWishes && o.state.hasMislabelled(o.ledger.Spec)
	if len(d.request.Blocks) == 0 && len(d.request.Lost) == 0 && !settles {
		return nil, ErrNoChange
	}
	return d, nil
}

// draftForLostBlocks first tries whether the draft repeats what changed them, which restores them.
func (o *Owner) draftForLostBlocks(me *ledger.Owner, first *Draft, options DraftOptions) (*Draft, error) {
	o.follow(me, func(block int, _ []models.Row) []scheme.Request {
		if b := first.request.part(block); b != nil {
			return []scheme.Request{b.Twin, b.Full}
		}
		return nil
	})
	if err := o.save(); err != nil {
		return nil, err
	}
	d, err := o.draftWith(me, options)
	if err != nil {
		return nil, err
	}
	for _, b := range d.request.Blocks {
		if b.Full.HasFlips() && o.state.isLost(b.Block) {
			return nil, fmt.Errorf("she can forget, but not relabel rows whose labels she does not know: %w", o.errLost())
		}
	}
	return d, nil
}

func (o *Owner) draftWith(me *ledger.Owner, options DraftOptions) (d *Draft, err error) {
	data := o.ledger.Spec.NewData("her table", o.state.pendingRows())
	if options.Mask != nil {
		if data, err = options.Mask(data); err != nil {
			return nil, err
		}
	}
	if data.Len() != len(o.state.IDs) {
		return nil, errors.New("a request can mask rows, and cannot add or remove any")
	}
	if options.Flagged {
		var rows []string
		for _, f := range o.flags() {
			rows = append(rows, strconv.Itoa(f.Row))
		}
		if rows == nil {
			return nil, errors.New("none of her rows that are still in training was flagged")
		}
		if data, err = data.ParseRequest("the flagged rows", []byte("forget: [{rows: ["+strings.Join(rows, ", ")+"]}]")); err != nil {
			return nil, err
		}
	}
	// Her waiver is safe only because no request takes back an earlier one's forgetting.
	rows := make([]models.Row, data.Len())
	for i, before := range o.state.pendingRows() {
		rows[i] = data.Row(i)
		rows[i].Masks = withForgetting(rows[i].Masks, before.Masks)
	}
	if options.Leave {
		if err := dropAll(o.ledger.Spec, rows); err != nil {
			return nil, err
		}
	}
	if err := o.state.refuseBlindRelabelling(rows); err != nil {
		return nil, err
	}
	return o.draft(me, rows)
}

func (o *Owner) draft(me *ledger.Owner, rows []models.Row) (*Draft, error) {
	l, s := o.ledger, &o.state
	next := len(l.Rounds) + 1
	d := &Draft{Federated: l.Spec.Protocol.Federated, LostBlocks: len(s.Lost), UnheldRows: s.unheldRows(), owner: o, wanted: s.wantedAfter(rows)}
	d.OfferedRows = s.offeredRows()
	d.request = request{Version: receipt.Version, Owner: me.Owner, Sequence: len(s.Requests) + 1, Round: next, Lost: s.lostBlocks()}
	first := 0
	for block, state := range s.States {
		b := blockRequest{Block: block, Full: scheme.Request{Round: next}, Twin: scheme.Request{Round: next}}
		for _, row := range rows[first:][:len(state.Rows)] {
			b.Full.Masks = append(b.Full.Masks, row.Masks)
			b.Twin.Masks = append(b.Twin.Masks, withForgetting(nil, row.Masks))
		}
		changes, err := o.changesTo(me, b, first)
		if err != nil {
			return nil, err
		}
		d.Changes = append(d.Changes, changes...)
		// A block whose relabelling she retracts stays in, so that the receipt promises its labels.
		if len(changes) > 0 || s.canBeRelabelled(block) {
			d.request.Blocks = append(d.request.Blocks, b)
		}
		first += len(state.Rows)
	}
	return d, nil
}

// changesTo says what a request does to one block, which follows so many rows.
func (o *Owner) changesTo(me *ledger.Owner, b blockRequest, first int) (changes []Change, err error) {
	l, s := o.ledger, &o.state
	state := s.States[b.Block]
	if !b.Full.HasFlips() && b.forgottenIn(state) { // most blocks, for which no circuit need run
		return nil, nil
	}
	moved, err := l.Scheme.Apply(me.Block(b.Block), state, b.Full)
	if err != nil {
		return nil, err
	}
	for i, row := range state.Rows {
		c, changed := compare(l.Spec, row, moved.Rows[i])
		if !changed {
			continue
		}
		c.Row, c.ID = first+i+1, s.IDs[first+i]
		if slices.Contains(s.Unheld, b.Block) {
			c.hideValues()
		}
		changes = append(changes, c)
	}
	return changes, nil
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
	if err := o.sign(&r); err != nil {
		return nil, err
	}
	o.state.Requests = append(o.state.Requests, signedRequest{request: r, At: o.now(), Entries: len(l.Hashes)})
	o.state.Wanted = d.wanted
	if err := o.save(); err != nil || d.Federated {
		return nil, err
	}
	return o.send(&r)
}

// send makes the file for the trainer.
func (o *Owner) send(r *request) ([]byte, error) {
	message, err := sealed.To(ownerSign(o.secret(), codec.Encode(r.describer(o.ledger))), o.ledger.Genesis.Recipient)
	if err != nil {
		return nil, fmt.Errorf("the genesis: %w", err)
	}
	return message, nil
}

// maxReplaced bounds the earlier requests that a waiver names.
const maxReplaced = 256

// sign signs each block's masks, and the waiver with the states that they lead to.
func (o *Owner) sign(r *request) error {
	l, s := o.ledger, &o.state
	me, _ := l.Owner(r.Owner)
	for i := range r.Blocks {
		b := &r.Blocks[i]
		full, fullErr := l.Scheme.Sign(o.secret(), me.Block(b.Block), s.States[b.Block], &b.Full)
		b.Twin.Seal = b.Full.Seal
		twin, twinErr := l.Scheme.Sign(o.secret(), me.Block(b.Block), s.States[b.Block], &b.Twin)
		if err := errors.Join(fullErr, twinErr); err != nil {
			return err
		}
		if !r.relabels() { // then the two are one request, which must have one mark
			b.Twin.Seal, twin = b.Full.Seal, full
		}
		r.Waiver.Blocks = append(r.Waiver.Blocks, receipt.Replacement{Number: me.Blocks[b.Block].Number, Full: full.Mark, Twin: twin.Mark})
	}
	for _, earlier := range s.Requests[max(len(s.Requests)-maxReplaced, 0):] {
		r.Waiver.Replaces = append(r.Waiver.Replaces, earlier.id(l))
	}
	r.Waiver.Signature = o.secret().Sign(r.waiver().Message(l.Project))
	return nil
}
