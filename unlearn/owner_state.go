package unlearn

import (
	"slices"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

const (
	ownerStateVersion = 2
	// additionsVersion is that of a state with more than one enrolment.
	additionsVersion = 3
)

// ownerState is what she knows beyond the ledger.
type ownerState struct {
	Project   ledger.Hash
	Location  string
	Enrolment ledger.Enrolment
	States    []scheme.State // after Rounds rounds, unless the block is lost
	IDs       []string
	Rounds    int
	// Head is the last of the Entries that she saw at the time Seen, as a beacon pulse.
	Entries, Seen int
	Head          ledger.Hash
	Requests      []signedRequest
	Sessions      [][32]byte

	// Wanted holds the labels that she last asked for, in the order of the rows.
	Wanted []wantedLabel
	// Lost lists the blocks that a request which this folder does not hold has changed, and
	// Unexplained the rounds that applied such a request.
	Lost        []lostBlock
	Unexplained []int
	// Witnessed lists the entries of the enrolments that she saw before their pulse was due.
	Witnessed []int
	// Belated lists the entries of those that appeared only after she had seen their pulse pass.
	Belated []int
	// Offered holds the additions that the trainer can still admit.
	Offered []committedTable
	// Unheld lists the blocks that another copy of her folder added. Their rows here are stand-ins.
	Unheld []int

	// verified counts the entries whose proofs she need not check again. It is 0 for a state of
	// version 1, so that this zkuc's checks see every entry once.
	verified int
}

// signedRequest is a request with when she signed it, by her clock and by the ledger's length.
type signedRequest struct {
	request
	At      time.Time
	Entries int
}

// describer reads the head first, and asks for the ledger that the rest depends on. It reads every
// version, and writes the second unless she has added rows.
func (s *ownerState) describer(ledgerOf func() *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		version, relabelled := ownerStateVersion, 0
		if s.hasAdditions() {
			version = additionsVersion
		}
		c.Versioned("owner state", &version, additionsVersion)
		c.Fixed(s.Project[:])
		c.String(&s.Location)
		c.Fixed(s.Head[:])
		for _, n := range []*int{&s.Entries, &s.Seen, &s.Rounds} {
			count(c, n)
		}
		if version == 1 {
			count(c, &relabelled)
		} else {
			s.verified = s.Entries
		}
		if !c.OK() {
			return
		}
		l := ledgerOf()
		if l == nil {
			c.Failf("its ledger cannot be used")
			return
		}
		s.Enrolment.Describe(c)
		codec.List(c, &s.States, func(state *scheme.State) { l.Scheme.DescribeState(c, state) })
		codec.List(c, &s.IDs, c.String)
		codec.List(c, &s.Requests, func(r *signedRequest) { r.describe(c, l, version) })
		codec.List(c, &s.Sessions, func(id *[32]byte) { c.Fixed(id[:]) })
		if version > 1 {
			s.describeFindings(c)
		}
		if version == additionsVersion {
			s.describeAdditions(c, l)
		}
		if c.Reading() && c.OK() && (!s.consistent(l) || s.hasAdditions() != (version == additionsVersion)) {
			c.Failf("its parts do not fit each other")
		}
		if version == 1 && c.OK() {
			s.inferWanted(relabelled)
		}
	}
}

func (r *signedRequest) describe(c *codec.Codec, l *ledger.Ledger, stateVersion int) {
	if stateVersion == 1 {
		r.Version = 1
		r.describeBody(c, l)
		return
	}
	r.describeStored(c, l)
	c.Time(&r.At)
	count(c, &r.Entries)
}

func (s *ownerState) describeFindings(c *codec.Codec) {
	number := func(n *int) { count(c, n) }
	codec.List(c, &s.Wanted, func(w *wantedLabel) {
		number(&w.Row)
		codec.List(c, &w.Bits, c.Bool)
	})
	codec.List(c, &s.Lost, func(b *lostBlock) {
		number(&b.Block)
		number(&b.Rounds)
	})
	codec.List(c, &s.Unexplained, number)
	codec.List(c, &s.Witnessed, number)
	codec.List(c, &s.Belated, number)
}

// consistent checks every index that the state holds into itself.
func (s *ownerState) consistent(l *ledger.Ledger) bool {
	rows := len(s.rows())
	badBlock := func(b blockRequest) bool {
		return b.Block >= len(s.States) || max(len(b.Full.Masks), len(b.Twin.Masks)) > len(s.States[b.Block].Rows)
	}
	badRequest := func(r signedRequest) bool { return slices.ContainsFunc(r.Blocks, badBlock) }
	badLabel := func(w wantedLabel) bool { return w.Row >= rows || len(w.Bits) != l.Spec.Outputs() }
	badLoss := func(b lostBlock) bool { return b.Block >= len(s.States) || b.Rounds > s.Rounds }
	return rows == len(s.IDs) && len(s.States) >= len(s.Enrolment.Blocks) && s.additionsFit() &&
		!slices.ContainsFunc(s.Requests, badRequest) && !slices.ContainsFunc(s.Wanted, badLabel) && !slices.ContainsFunc(s.Lost, badLoss)
}

// rows returns her table as it now stands.
func (s *ownerState) rows() (rows []models.Row) {
	for _, state := range s.States {
		rows = append(rows, state.Rows...)
	}
	return rows
}

// latest returns her last request's part for a block, with its relabelling if that can still happen.
func (s *ownerState) latest(block, nextRound int) scheme.Request {
	if len(s.Requests) == 0 {
		return scheme.Request{}
	}
	last := s.Requests[len(s.Requests)-1]
	if b := last.part(block); b != nil {
		return b.chosen(last.Round == nextRound)
	}
	return scheme.Request{}
}

// pendingRows returns her rows under the masks that are still pending.
func (s *ownerState) pendingRows() (rows []models.Row) {
	for block, state := range s.States {
		pending := s.latest(block, s.Rounds+1)
		for i, row := range state.Rows {
			row.ID = s.IDs[len(rows)]
			if i < len(pending.Masks) {
				row.Masks = withForgetting(pending.Masks[i], row.Masks)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// withForgetting returns a copy of the masks that also forgets all that the others do.
func withForgetting(masks, others map[string][]bool) map[string][]bool {
	out := map[string][]bool{}
	for name, bits := range masks {
		out[name] = slices.Clone(bits)
	}
	for name, bits := range others {
		if name == models.ClassMask {
			continue
		}
		if out[name] == nil {
			out[name] = slices.Clone(bits)
		}
		for i := range min(len(bits), len(out[name])) {
			out[name][i] = out[name][i] && bits[i]
		}
	}
	return out
}
