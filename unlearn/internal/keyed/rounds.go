package keyed

import (
	"fmt"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Record is one retraining, as the ledger holds it.
type Record struct {
	round.Header
	Pulse       drand.Signature // zero without a beacon
	VRF         ecvrf.Proof
	Commitments []field.Element
	Proved      []round.Proved
}

// Describe is its encoding.
func (r *Record) Describe(c *codec.Codec) {
	r.Header.Describe(c)
	c.Fixed(r.Pulse[:])
	c.Fixed(r.VRF[:])
	c.Elements(&r.Commitments)
	codec.List(c, &r.Proved, func(p *round.Proved) { p.Describe(c) })
}

// NewRecord is for a decoder to fill.
func (s *Scheme) NewRecord() scheme.Record { return new(Record) }

// Context returns what the next round starts from, without its seed.
func (s *Scheme) Context() *round.Context { return s.contextOf(s.ledger.Owners) }

func (s *Scheme) contextOf(owners []*ledger.Owner) *round.Context {
	l := s.ledger
	c := &round.Context{Model: s.Model, Project: l.Project, Pages: l.Latest().Watched}
	if !l.EnrolledSinceRound() { // a new owner changes the schedule, so no checkpoint stays valid
		c.Checkpoints = l.Latest().Checkpoints
	}
	for position, o := range owners {
		for i := range o.Blocks {
			b := s.block(o.Block(i))
			b.Owner = position
			c.Blocks = append(c.Blocks, b)
		}
	}
	return c
}

// Plan checks a round's header, pulse and VRF proof, and derives what it must prove.
func (s *Scheme) Plan(r *Record, maxJobs int) (*round.Plan, error) {
	l := s.ledger
	if r.Number != len(l.Rounds)+1 {
		return nil, fmt.Errorf("it calls itself round %d", r.Number)
	}
	if err := l.CheckPulse(r.Pulse); err != nil {
		return nil, err
	}
	seed, err := ecvrf.Verify(l.Genesis.VRFKey, l.VRFInput(r.Pulse), r.VRF)
	if err != nil {
		return nil, fmt.Errorf("its schedule is not the verifiable one: %w", err)
	}
	c := s.Context()
	c.Seed = seed[:]
	return round.NewPlan(c, r.Header, maxJobs)
}

// CheckRound derives every public signal itself. The record supplies only the fresh commitments,
// the results and the proofs, so a round that passes is the one that the plan describes.
func (s *Scheme) CheckRound(record scheme.Record) (*ledger.Outcome, error) {
	r := record.(*Record)
	plan, err := s.Plan(r, len(r.Proved))
	if err != nil {
		return nil, err
	}
	statement, err := plan.Bind(r.Commitments)
	if err != nil {
		return nil, err
	}
	if err := statement.CheckLinks(r.Proved); err != nil {
		return nil, err
	}
	if !s.ledger.SkipProofs {
		if err := statement.CheckProofs(r.Proved, s.keys); err != nil {
			return nil, err
		}
	}
	return s.outcome(statement, r), nil
}

func (s *Scheme) outcome(statement *round.Statement, r *Record) *ledger.Outcome {
	out := &ledger.Outcome{
		Seed: statement.Seed, Flags: s.locate(statement.Flags(r.Proved)),
		Proofs: map[string]int{}, Applied: map[ledger.BlockID]field.Element{},
	}
	states := statement.Values(statement.After)
	for _, job := range statement.Jobs {
		out.Proofs[job.Circuit]++
		if job.Circuit == round.Apply {
			b := statement.Blocks[job.Block]
			out.Applied[ledger.BlockID{Owner: s.ledger.Owners[b.Owner].Owner, Number: b.Number}] = states[job.Block]
		}
	}
	out.States = out.Applied // a block's mark is its new commitment
	for shard, slots := range statement.Trained {
		out.Checkpoints = append(out.Checkpoints, statement.Values(slots))
		if r.From[shard] < s.Spec.Protocol.Slices {
			out.Retrained++
		}
	}
	if s.Spec.Detection.Forever {
		out.Watched = statement.Values(statement.Watched)
	}
	return out
}

// locate turns indices among all rows into owners' row numbers.
func (s *Scheme) locate(steps map[int]int) (flags []ledger.Flag) {
	owners, before := s.ledger.Owners, 0
	for _, index := range slices.Sorted(maps.Keys(steps)) {
		for index > before+owners[0].Rows() {
			before += owners[0].Rows()
			owners = owners[1:]
		}
		flags = append(flags, ledger.Flag{Owner: owners[0].Owner, Row: index - before, Steps: steps[index]})
	}
	return flags
}

// Pages counts the new watch pages of a round that drops that many rows.
func (s *Scheme) Pages(dropped int) int {
	d := s.Spec.Detection
	if d.Threshold == 0 {
		return 0
	}
	return max(d.MinPages, (dropped+d.PageRows-1)/d.PageRows)
}

// RoundBytes is exact for a round that trains every shard, or a little more if a circuit needs no lookups.
func (s *Scheme) RoundBytes(dropped int, joining *ledger.Enrolment) int {
	const element, lengths = 32, 4 + 4
	owners := s.ledger.Owners
	if joining != nil {
		_, at := s.ledger.Owner(joining.Owner)
		owners = slices.Insert(slices.Clone(owners), at, ledger.NewOwner(joining))
	}
	census := s.contextOf(owners).Census(s.Pages(dropped))
	empty := ledger.EntryBytes(&Record{Header: round.Header{From: make([]int, s.Spec.Protocol.Shards)}})
	return empty + (census.Commitments+census.Results)*element + census.Proofs*(lengths+s.Target.ProofBytes(s.Options()))
}
