package unlearn

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

const (
	receiptsDir      = "receipts"
	receiptExtension = ".receipt"
)

// ReceiptStatus says where one of her receipts stands.
type ReceiptStatus struct {
	File  string    `json:"file"`
	Round int       `json:"round"`
	Due   time.Time `json:"due,omitzero"`
	// State is "pending", "kept", "replaced" by a later request that the round applied, "moot" since
	// she was dismissed, "overdue", "broken", or "undecided" until her folder is restored.
	State string `json:"state"`
}

// heldReceipt is a receipt in her folder, judged.
type heldReceipt struct {
	*receipt.Receipt
	file  string
	state receipt.Standing
	fault error
}

// requestOf returns the request that a receipt answers, or nil if this folder does not hold it.
func (o *Owner) requestOf(r *receipt.Receipt) *signedRequest {
	if r.Sequence < 1 || r.Sequence > len(o.state.Requests) {
		return nil
	}
	own := &o.state.Requests[r.Sequence-1]
	if r.Version > 1 && r.Request != own.id(o.ledger) {
		return nil
	}
	return own
}

var errAheadOfHerCopy = errors.New("is from later than her copy of the ledger; give it again once the trainer has published its newest entries")

// storeAnswer takes in the trainer's answer to a request.
func (o *Owner) storeAnswer(me *ledger.Owner, message []byte) error {
	l := o.ledger
	plain, err := o.unseal(message)
	if err != nil {
		return err
	}
	answer, err := parseAnswer(l, plain)
	if err != nil {
		return err
	}
	if me == nil {
		return errors.New("is not for a request of hers")
	}
	if answer.Outlines != nil {
		o.follow(me, fromOutlines(answer.Outlines))
	}
	for _, opened := range answer.Opened {
		if err := o.restore(me, opened); err != nil {
			return err
		}
	}
	if err := o.save(); err != nil {
		return err
	}
	if len(answer.Receipt) == 0 {
		return nil
	}
	r, err := receipt.Parse(l, answer.Receipt)
	if err != nil {
		return err
	}
	if err := o.checkTerms(me, r); err != nil {
		return err
	}
	return keepEvidence(o.path(receiptsDir, strconv.Itoa(r.Sequence)), receiptExtension, answer.Receipt)
}

// checkTerms refuses a receipt that would let her wait for less than she asked for. One whose
// round has passed excuses no waiting, and is only evidence.
func (o *Owner) checkTerms(me *ledger.Owner, r *receipt.Receipt) error {
	l, own := o.ledger, o.requestOf(r)
	switch {
	case r.Owner != me.Owner:
		return errors.New("is not for a request of hers")
	case own == nil || r.Round <= len(l.Rounds):
		return nil
	case r.Entries > len(l.Hashes) || r.Round > len(l.Rounds)+1+r.Behind:
		return errAheadOfHerCopy
	case r.Version < own.Version || r.Due.After(o.now().Add(longestDue+day)):
		return verdict.Refusef("has no due date within a year; ask for another")
	case r.Version > 1 && r.Entries == 0 && l.Spec.Protocol.Beacon:
		return verdict.Refusef("does not promise that nobody enrols before its round; ask for another")
	}
	var want []receipt.Promise
	for _, b := range own.Blocks {
		if hasKeys(l) && o.state.isLost(b.Block) { // there the promise depends on the state
			return o.errLost()
		}
		moved, err := l.Scheme.Apply(me.Block(b.Block), o.state.States[b.Block], b.chosen(r.Relabels))
		if err != nil {
			return err
		}
		want = append(want, receipt.Promise{Number: me.Blocks[b.Block].Number, State: moved.Mark})
	}
	if !slices.Equal(want, r.Blocks) {
		return verdict.Refusef("promises something other than her request in the next round")
	}
	return nil
}

// judgeReceipts reads every receipt that she holds, the earliest promise first.
func (o *Owner) judgeReceipts() (held []heldReceipt, err error) {
	l := o.ledger
	listing, err := os.ReadDir(o.path(receiptsDir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, files.Describe(o.path(receiptsDir), "cannot be read", err)
	}
	var waivers []*receipt.Waiver
	for _, r := range o.state.Requests {
		waivers = append(waivers, r.waiver())
	}
	for _, entry := range listing {
		if filepath.Ext(entry.Name()) != receiptExtension || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		h := heldReceipt{file: o.path(receiptsDir, entry.Name())}
		h.Receipt, err = files.Parse(h.file, MaxMessageBytes, func(data []byte) (*receipt.Receipt, error) { return receipt.Parse(l, data) })
		if err != nil {
			return nil, err
		}
		h.state, h.fault = h.Judge(l, o.now(), waivers...)
		if h.state == receipt.Broken {
			o.excuse(&h)
		}
		held = append(held, h)
	}
	slices.SortStableFunc(held, func(a, b heldReceipt) int { return cmp.Or(a.Round-b.Round, a.Sequence-b.Sequence) })
	return held, nil
}

const undecidedReceipt receipt.Standing = "undecided"

// excuse clears the trainer if she replaced a receipt's request by one whose waiver cannot show it: one
// of version 1, or one that this folder never held. Its forgetting must have taken effect.
func (o *Owner) excuse(h *heldReceipt) {
	l, s := o.ledger, &o.state
	byVersion1 := slices.ContainsFunc(s.Requests, func(later signedRequest) bool {
		return later.Version == 1 && later.waiver().Names(l, h.Receipt)
	})
	if h.Intruder(l) != nil || !byVersion1 && !slices.Contains(s.Unexplained, h.Round) {
		return
	}
	switch own := o.requestOf(h.Receipt); {
	case own == nil || own.forgottenIn(s.States):
		h.state, h.fault = receipt.Replaced, nil
	case s.lacksBlockOf(&own.request):
		h.state, h.fault = undecidedReceipt, nil
	}
}

// accusation words a receipt's fault for her.
func (o *Owner) accusation(h heldReceipt) error {
	err := fmt.Errorf("%w; anyone can check that it broke that promise with `zkuc audit LEDGER --receipt %s`", h.fault, h.file)
	if own := o.requestOf(h.Receipt); own != nil && own.forgottenIn(o.state.States) {
		return fmt.Errorf("%w; her forgetting is in effect now, and to let the matter rest she can move that file out of its folder", err)
	}
	return err
}
