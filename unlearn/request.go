package unlearn

import (
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// blockRequest has a twin that only forgets. They are the same if the request relabels nothing.
type blockRequest struct {
	Block      int // its place in the enrolment
	Full, Twin scheme.Request
}

func (b *blockRequest) chosen(relabels bool) scheme.Request {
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
	Waiver          receipt.Terms
	// Lost lists the blocks whose outlines she asks for. Version 1 has none.
	Lost []int
}

func (r *request) describeBody(c *codec.Codec, l *ledger.Ledger) {
	c.Fixed(r.Owner[:])
	count(c, &r.Sequence)
	count(c, &r.Round)
	codec.List(c, &r.Blocks, func(b *blockRequest) {
		count(c, &b.Block)
		l.Scheme.DescribeRequest(c, &b.Full)
		l.Scheme.DescribeRequest(c, &b.Twin)
	})
	r.Waiver.Describe(c, r.Version)
	if r.Version > 1 {
		codec.List(c, &r.Lost, func(block *int) { count(c, block) })
	}
}

// describeStored is for files that hold requests of either version.
func (r *request) describeStored(c *codec.Codec, l *ledger.Ledger) {
	c.Versioned("request", &r.Version, receipt.Version)
	r.describeBody(c, l)
}

func (r *request) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		c.Versioned("request", &r.Version, receipt.Version)
		l.DescribeProject(c)
		r.describeBody(c, l)
		signatureSpace(c)
	}
}

// id tells apart requests with one sequence number, which an owner who restores a backup makes.
// It hashes her signatures, so nobody can test a guess at her masks against it.
func (r *request) id(l *ledger.Ledger) ledger.Hash {
	return domain.Hash("zkuc/request-id/1", codec.Encode(func(c *codec.Codec) { r.describeStored(c, l) }))
}

func (r *request) waiver() *receipt.Waiver {
	return &receipt.Waiver{Version: r.Version, Owner: r.Owner, Sequence: r.Sequence, Round: r.Round, Terms: r.Waiver}
}

func (r *request) relabels() bool {
	return slices.ContainsFunc(r.Blocks, func(b blockRequest) bool { return b.Full.HasFlips() })
}

// part returns the request's part for a block, or nil.
func (r *request) part(block int) *blockRequest {
	if i := slices.IndexFunc(r.Blocks, func(b blockRequest) bool { return b.Block == block }); i >= 0 {
		return &r.Blocks[i]
	}
	return nil
}

// forgottenIn reports whether blocks in these states hold nothing that the request asks to forget.
func (r *request) forgottenIn(states []scheme.State) bool {
	return !slices.ContainsFunc(r.Blocks, func(b blockRequest) bool { return !b.forgottenIn(states[b.Block]) })
}

func (b *blockRequest) forgottenIn(state scheme.State) bool {
	for i, masks := range b.Twin.Masks {
		if holdsAny(state.Rows[i], masks) {
			return false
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
		if !keep && (column >= len(held) || held[column]) {
			return true
		}
	}
	return slices.Contains(masks[models.SampleMask], false)
}
