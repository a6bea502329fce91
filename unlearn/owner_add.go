package unlearn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// AddOptions is as [JoinOptions], whose trust she has settled.
type AddOptions struct {
	PulseDelay  time.Duration
	Endorsement string
}

// Add commits to more rows under her key, and returns the package for the trainer. Once that is
// admitted, her row numbers run on through them. Until then, the same table gets the same package.
// It needs ledger version 2.
func (o *Owner) Add(ctx context.Context, read func(*models.Spec) (*models.Data, error), options AddOptions) ([]byte, error) {
	if err := checkPulseDelay(options.PulseDelay); err != nil {
		return nil, err
	}
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, err
	}
	l, s := o.ledger, &o.state
	if err := l.CheckOpen(); err != nil {
		return nil, err
	}
	if !l.Genesis.IsKeyless() {
		return nil, errors.New("a ledger of version 1 takes one enrolment for each key; for more rows, join from a new folder")
	}
	data, err := read(l.Spec)
	if err != nil {
		return nil, err
	}
	table, err := o.commit(l, data, options.PulseDelay)
	if err != nil {
		return nil, err
	}
	if err := refuseRepeats(me, s.pendingRows(), table); err != nil {
		return nil, err
	}
	for _, offer := range s.Offered {
		inTime := offer.Enrolment.Pulse == 0 || offer.Enrolment.Pulse >= s.Seen
		signedNow := me.Signer.Verify(offer.Enrolment.Message(l.Project), offer.Enrolment.Signature)
		if inTime && signedNow && offer.equals(l, table) {
			return o.pack(offer, options.Endorsement)
		}
	}
	if err := o.number(l, &table.Enrolment, s.firstBlockFor(me, table)); err != nil {
		return nil, err
	}
	s.Offered = append(s.Offered, table)
	if err := o.save(); err != nil {
		return nil, err
	}
	return o.pack(table, options.Endorsement)
}

func (t committedTable) equals(l *ledger.Ledger, other committedTable) bool {
	return slices.Equal(t.IDs, other.IDs) && hashRows(l, t.States) == hashRows(l, other.States)
}

// takeAdditions extends her table by the enrolments of hers that the ledger has gained.
func (s *ownerState) takeAdditions(l *ledger.Ledger, me *ledger.Owner) error {
	blocks := 0
	for _, part := range me.Parts {
		blocks += len(part.Blocks)
		if blocks <= len(s.States) {
			continue
		}
		at := slices.IndexFunc(s.Offered, func(t committedTable) bool { return part.Same(&t.Enrolment) })
		if at >= 0 {
			s.States, s.IDs = append(s.States, s.Offered[at].States...), append(s.IDs, s.Offered[at].IDs...)
		} else if err := s.standInFor(l, part); err != nil {
			return err
		}
	}
	s.Offered = slices.DeleteFunc(s.Offered, func(t committedTable) bool { return t.Enrolment.Blocks[0].Number <= me.LastBlock() })
	return nil
}

// standInFor fills blocks that this folder never held with rows of which nothing is forgotten.
// That is enough to forget, since her signature covers only the masks.
func (s *ownerState) standInFor(l *ledger.Ledger, part *ledger.Owner) error {
	for i, b := range part.Blocks {
		state, _, err := l.Scheme.Commit(part.Block(i), slices.Repeat([]models.Row{standIn(l.Spec)}, b.Rows))
		if err != nil {
			return err
		}
		s.Unheld = append(s.Unheld, len(s.States))
		s.States, s.IDs = append(s.States, state), append(s.IDs, make([]string, b.Rows)...)
	}
	return nil
}

// standIn is a well-formed row: zeros, and the first category and class.
func standIn(spec *models.Spec) models.Row {
	row := models.Row{Labels: make([]float64, spec.Outputs())}
	if spec.Head() == models.SoftmaxHead {
		row.Labels[0] = 1
	}
	for _, column := range spec.Features {
		values := make([]float64, column.Width())
		if column.Bits == 0 {
			values[0] = 1
		}
		row.Features = append(row.Features, values...)
	}
	return row
}

func (s *ownerState) unheldRows() (n int) {
	for _, block := range s.Unheld {
		n += len(s.States[block].Rows)
	}
	return n
}

// refuseBlindRelabelling keeps her from flipping labels that she does not know.
func (s *ownerState) refuseBlindRelabelling(rows []models.Row) error {
	first := 0
	for block, state := range s.States {
		at := slices.IndexFunc(rows[first:][:len(state.Rows)], func(r models.Row) bool { return r.Masks[models.ClassMask] != nil })
		if at >= 0 && slices.Contains(s.Unheld, block) {
			return fmt.Errorf("this folder does not hold row %d, so she can forget it and cannot relabel it; "+
				"name other rows, or use the folder that added it", first+at+1)
		}
		first += len(state.Rows)
	}
	return nil
}

// hideValues keeps a stand-in's values from passing for hers.
func (c *Change) hideValues() {
	for i := range c.Forgotten {
		c.Forgotten[i].Value = "unknown"
	}
}

func (s *ownerState) hasAdditions() bool {
	return len(s.Offered) > 0 || len(s.Unheld) > 0 || len(s.States) > len(s.Enrolment.Blocks)
}

func (s *ownerState) describeAdditions(c *codec.Codec, l *ledger.Ledger) {
	codec.List(c, &s.Offered, func(t *committedTable) {
		t.Enrolment.Describe(c)
		codec.List(c, &t.States, func(state *scheme.State) { l.Scheme.DescribeState(c, state) })
		codec.List(c, &t.IDs, c.String)
	})
	codec.List(c, &s.Unheld, func(block *int) { count(c, block) })
}

func (s *ownerState) additionsFit() bool {
	badOffer := func(t committedTable) bool {
		return len(t.States) == 0 || len(t.States) != len(t.Enrolment.Blocks) || len(t.IDs) != t.Enrolment.Rows()
	}
	badBlock := func(block int) bool { return block >= len(s.States) }
	return !slices.ContainsFunc(s.Offered, badOffer) && !slices.ContainsFunc(s.Unheld, badBlock)
}
