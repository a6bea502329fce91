package round

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
)

// Block is what the ledger says of one block.
type Block struct {
	Owner        int // position among the owners, ordered by key
	Key          [2]field.Element
	Number, Rows int
	State        field.Element
}

// Context is what the ledger has established before a round.
type Context struct {
	*Model
	Project [32]byte
	Blocks  []Block // by owner, then as she enrolled them
	Seed    []byte
	// Checkpoints holds the weights after each slice of each shard. It is nil if nothing may be
	// reused. Pages are watched since earlier rounds.
	Checkpoints [][]field.Element
	Pages       []field.Element
}

// Header holds the trainer's few choices.
type Header struct {
	Number int // from 1
	// From gives each shard's first slice that is trained again, or the number of slices for none.
	From  []int
	Pages int
}

// Job is one proof.
type Job struct {
	Circuit string
	Slots   Slots
	Party   int
	Block   int
	Frozen  bool
	Rows    []int // indices from 1 among all rows, with 0 for padding
}

// Plan is everything about a round that the public can work out before it starts.
type Plan struct {
	*Context
	Header
	Jobs []Job
	// Before and After hold each block's state. They are one slot if the block is not applied.
	Before, After []Slot
	// Reused and Trained hold each shard's checkpoints before and after the round.
	Reused, Trained [][]Slot
	Watched         []Slot // the pages, those carried over first
	// Fresh lists the slots whose values the round's record supplies.
	Fresh []Slot

	values                  []field.Element
	initialWeights, zeroSum Slot
	first                   []int // each block's first row index
	links                   []link
	maxJobs                 int
}

var errTooManyJobs = errors.New("it has fewer proofs than its schedule needs")

// Place returns a block's shard and slice. Blocks are dealt to the shards in turn, and each
// shard's are cut into runs.
func (c *Context) Place(block int) (shard, slice int) {
	p := c.Spec.Protocol
	shard = block % p.Shards
	inShard := (len(c.Blocks) - shard + p.Shards - 1) / p.Shards
	return shard, block / p.Shards * p.Slices / inShard
}

func (c *Context) check(h Header) error {
	p, d := c.Spec.Protocol, c.Spec.Detection
	switch {
	case len(c.Blocks) < p.Shards*p.Slices:
		return fmt.Errorf("it needs at least %d blocks of rows, and %d are enrolled", p.Shards*p.Slices, len(c.Blocks))
	case p.Federated && c.Blocks[len(c.Blocks)-1].Owner == 0:
		return errors.New("federation needs at least two owners")
	case len(h.From) != p.Shards || slices.Max(h.From) > p.Slices:
		return errors.New("it does not say where each shard starts")
	case slices.Max(h.From) > 0 && (c.Checkpoints == nil || p.Shards*p.Slices == 1):
		return errors.New("it reuses a checkpoint where there is none to reuse")
	case detects(c.Spec) && h.Pages < d.MinPages, !detects(c.Spec) && h.Pages != 0:
		return errors.New("its number of watch pages does not fit the spec")
	}
	return nil
}

// NewPlan lists the proofs that a round needs, from nothing that the trainer chooses but its header.
//
// If every one of them holds, and every link, then the round's weights come from the public start on
// the owners' rows. Each job's weights before are the slot of the last job's weights after, from a
// known start, so no step can be left out or replaced. Each batch is linked to the states after the
// apply jobs, row by row under its scheduled number. A reused checkpoint has seen only blocks that
// are not applied or are frozen, so it has seen nothing that this round forgets.
//
// It gives up beyond maxJobs, so that a short record cannot claim a long plan.
func NewPlan(c *Context, h Header, maxJobs int) (*Plan, error) {
	if err := c.check(h); err != nil {
		return nil, err
	}
	if h.Pages > maxJobs {
		return nil, errTooManyJobs
	}
	p := &Plan{Context: c, Header: h, maxJobs: maxJobs}
	initial, zero, err := c.publicCommitments()
	if err != nil {
		return nil, err
	}
	p.initialWeights, p.zeroSum = p.known(initial), p.known(zero)
	sources := p.planBlocks()
	for shard := range h.From {
		if err := p.planShard(shard, sources); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Plan) known(value field.Element) Slot {
	p.values = append(p.values, value)
	return Slot(len(p.values) - 1)
}

func (p *Plan) fresh() Slot {
	p.Fresh = append(p.Fresh, p.known(field.Element{}))
	return p.Fresh[len(p.Fresh)-1]
}

// add returns the job's place in a link. Slots are drawn in the order in which they are written.
func (p *Plan) add(job Job) term {
	p.Jobs = append(p.Jobs, job)
	return term{job: len(p.Jobs) - 1, result: mainResult, pad: job.Slots.Pad, times: 1}
}

func (c *Context) party(block int) int {
	if c.Spec.Protocol.Federated {
		return c.Blocks[block].Owner
	}
	return Coordinator
}

// planBlocks adds the apply and page jobs, and returns each applied block's side of the link.
func (p *Plan) planBlocks() map[int]term {
	sources := map[int]term{}
	watch := link{fault: "the watch list is not the rows that were dropped"}
	nextRow := 1
	for i, b := range p.Blocks {
		before := p.known(b.State)
		p.Before, p.After = append(p.Before, before), append(p.After, before)
		p.first = append(p.first, nextRow)
		nextRow += b.Rows
		shard, slice := p.Place(i)
		if p.From[shard] == p.Spec.Protocol.Slices {
			continue
		}
		slots := Slots{Before: before, After: p.fresh(), Pad: p.fresh()}
		if detects(p.Spec) {
			slots.WatchPad = p.fresh()
		}
		p.After[i] = slots.After
		sources[i] = p.add(Job{Circuit: Apply, Slots: slots, Party: p.party(i), Block: i, Frozen: slice < p.From[shard]})
		watch.sources = append(watch.sources, term{job: sources[i].job, result: watchResult, pad: slots.WatchPad, times: 1})
	}
	if detects(p.Spec) {
		watch.sinks = p.planPages()
		p.links = append(p.links, watch)
	}
	return sources
}

// planPages returns the new pages' side of the watch list.
func (p *Plan) planPages() (sinks []term) {
	for _, page := range p.Context.Pages {
		p.Watched = append(p.Watched, p.known(page))
	}
	for range p.Header.Pages {
		slots := Slots{Page: p.fresh(), Pad: p.fresh()}
		p.Watched = append(p.Watched, slots.Page)
		sinks = append(sinks, p.add(Job{Circuit: Page, Slots: slots, Party: Coordinator}))
	}
	return sinks
}
