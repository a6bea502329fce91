package unlearn

import (
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// requestVersion is that of the requests that owners sign. Receipts and waivers have the version of
// their request, so that an owner with the first release can read her answer.
const requestVersion = 2

// blockRequest has a twin that only forgets. They are the same if the request relabels nothing.
type blockRequest struct {
	Block      int // its place in the enrolment
	Full, Twin round.Request
}

func (b *blockRequest) chosen(relabels bool) round.Request {
	if relabels {
		return b.Full
	}
	return b.Twin
}

// request is all that an owner has pending. A later one replaces an earlier one.
type request struct {
	Version         int
	Owner           eddsa.PublicKey
	Sequence, Round int
	Blocks          []blockRequest
	Waiver          waiverTerms
	// Lost lists the blocks whose outlines she asks for. Version 1 has none.
	Lost []int
}

func (r *request) describeBody(c *codec.Codec, m *round.Model) {
	c.Fixed(r.Owner[:])
	count(c, &r.Sequence)
	count(c, &r.Round)
	codec.List(c, &r.Blocks, func(b *blockRequest) {
		count(c, &b.Block)
		describeRequest(c, m, &b.Full)
		describeRequest(c, m, &b.Twin)
	})
	r.Waiver.describe(c, r.Version)
	if r.Version > 1 {
		codec.List(c, &r.Lost, func(block *int) { count(c, block) })
	}
}

// describeStored is for files that hold requests of either version.
func (r *request) describeStored(c *codec.Codec, m *round.Model) {
	c.Versioned("request", &r.Version, requestVersion)
	r.describeBody(c, m)
}

func (r *request) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Versioned("request", &r.Version, requestVersion)
		ofProject(c, l.Project)
		r.describeBody(c, l.Model)
		signatureSpace(c)
	}
}

// id tells apart requests with one sequence number, which an owner who restores a backup makes.
// It hashes her signatures, so nobody can test a guess at her masks against it.
func (r *request) id(m *round.Model) ledger.Hash {
	return domain.Hash("zkuc/request-id/1", codec.Encode(func(c *codec.Codec) { r.describeStored(c, m) }))
}

func (r *request) waiver() *waiver {
	return &waiver{Version: r.Version, Owner: r.Owner, Sequence: r.Sequence, Round: r.Round, waiverTerms: r.Waiver}
}

func (r *request) relabels() bool {
	return slices.ContainsFunc(r.Blocks, func(b blockRequest) bool { return hasFlips(b.Full) })
}

// part returns the request's part for a block, or nil.
func (r *request) part(block int) *blockRequest {
	if i := slices.IndexFunc(r.Blocks, func(b blockRequest) bool { return b.Block == block }); i >= 0 {
		return &r.Blocks[i]
	}
	return nil
}

// forgottenIn reports whether blocks in these states hold nothing that the request asks to forget.
func (r *request) forgottenIn(states []round.State) bool {
	for _, b := range r.Blocks {
		for i, masks := range b.Twin.Masks {
			if holdsAny(states[b.Block].Rows[i], masks) {
				return false
			}
		}
	}
	return true
}

// holdsAny reports whether a row still holds something that the masks forget.
func holdsAny(row models.Row, masks map[string][]bool) bool {
	if row.Absent {
		return false
	}
	held := row.Masks[models.FeatureMask]
	for column, keep := range masks[models.FeatureMask] {
		if !keep && (held == nil || held[column]) {
			return true
		}
	}
	return slices.Contains(masks[models.SampleMask], false)
}

func hasFlips(r round.Request) bool {
	return slices.ContainsFunc(r.Masks, func(m map[string][]bool) bool { return slices.Contains(m[models.ClassMask], true) })
}
