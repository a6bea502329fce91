package unlearn

import (
	"bytes"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// outline is what requests have made of a block: each row's keep bit, feature bits and label bits,
// under the names of the rules that change them. With it, an owner's older copy of the rows gives
// the present ones. It holds no feature's value, and its size depends on the row count alone.
type outline struct {
	Block int
	Rows  []map[string][]bool
}

func outlineOf(l *ledger.Ledger, block int, rows []models.Row) outline {
	o := outline{Block: block}
	for _, row := range rows {
		o.Rows = append(o.Rows, bitsOf(l, row))
	}
	return o
}

// bitsOf is one row of an outline.
func bitsOf(l *ledger.Ledger, row models.Row) map[string][]bool {
	bits := map[string][]bool{}
	for _, rule := range l.Learner.Rules() {
		switch {
		case rule.Name == models.ClassMask:
			bits[rule.Name] = labelBits(row)
		case row.Masks[rule.Name] != nil:
			bits[rule.Name] = row.Masks[rule.Name]
		default:
			bits[rule.Name] = slices.Repeat([]bool{!row.Absent}, rule.Bits)
		}
	}
	return bits
}

// from returns the masks that take older rows to the outline. Whoever wrote it is not trusted:
// the result counts only if it opens a commitment on the ledger.
func (o *outline) from(older []models.Row) (r scheme.Request) {
	for i, bits := range o.Rows[:min(len(o.Rows), len(older))] {
		r.Masks = append(r.Masks, masksToward(bits, older[i]))
	}
	return r
}

func masksToward(bits map[string][]bool, older models.Row) map[string][]bool {
	masks := maps.Clone(bits)
	delete(masks, models.ClassMask)
	if labels := bits[models.ClassMask]; labels != nil && !drops(masks) {
		masks[models.ClassMask] = xor(labels, labelBits(older))
	}
	return masks
}

// drops reports whether masks leave nothing of a row.
func drops(masks map[string][]bool) bool {
	features := masks[models.FeatureMask]
	return slices.Contains(masks[models.SampleMask], false) || features != nil && !slices.Contains(features, true)
}

// recovery takes blocks to an owner whose folder is older than the ledger: as outlines on ledger
// version 1, and opened on version 2.
type recovery struct {
	Receipt  []byte // empty if her request asks for nothing else
	Outlines []outline
	Opened   []openedBlock
}

func (r *recovery) add(l *ledger.Ledger, block int, state scheme.State) {
	if hasKeys(l) {
		r.Outlines = append(r.Outlines, outlineOf(l, block, state.Rows))
	} else {
		r.Opened = append(r.Opened, openedBlock{Block: block, Rounds: len(l.Rounds), State: state})
	}
}

const recoveryKind = "recovery"

func (r *recovery) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, recoveryKind, l)
		c.Blob(&r.Receipt)
		if !hasKeys(l) {
			codec.List(c, &r.Opened, func(b *openedBlock) {
				count(c, &b.Block)
				count(c, &b.Rounds)
				l.Scheme.DescribeState(c, &b.State)
			})
			return
		}
		codec.List(c, &r.Outlines, func(o *outline) {
			count(c, &o.Block)
			codec.List(c, &o.Rows, func(bits *map[string][]bool) { scheme.DescribeMasks(c, l.Learner, bits) })
		})
	}
}

// parseAnswer reads the trainer's answer to a request: a recovery, or a bare receipt.
func parseAnswer(l *ledger.Ledger, plain []byte) (r recovery, err error) {
	if !bytes.HasPrefix(plain, []byte("zkuc "+recoveryKind+"\n")) {
		return recovery{Receipt: plain}, nil
	}
	err = codec.Decode(plain, r.describer(l))
	return r, err
}
