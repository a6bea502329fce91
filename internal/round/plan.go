package round

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/models"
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

// Slot is a commitment. Two jobs that share a slot have the same public signal there, so a chain
// of proofs cannot be broken.
type Slot int

// Coordinator is the party of every job that no owner proves herself.
const Coordinator = -1

// Job is one proof.
type Job struct {
	Circuit string
	Slots   []Slot // as commitments names them
	Party   int
	Block   int
	Frozen  bool
	Rows    []int // indices from 1 among all rows, with 0 for padding
}

// term is a job's result, with the slot of its pad.
type term struct {
	job, result int
	pad         Slot
	times       int
}

// link requires the product of the sources, or their sum, to equal that of the sinks.
type link struct {
	what           string
	sources, sinks []term
	additive       bool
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

// NewPlan gives up beyond maxJobs, so that a short record cannot claim a long plan.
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

// add returns the job's first result, whose pad is its last slot.
func (p *Plan) add(job Job) term {
	p.Jobs = append(p.Jobs, job)
	return term{job: len(p.Jobs) - 1, pad: job.Slots[len(job.Slots)-1], times: 1}
}

func (c *Context) party(block int) int {
	if c.Spec.Protocol.Federated {
		return c.Blocks[block].Owner
	}
	return Coordinator
}

// planBlocks adds the apply and page jobs, and returns each applied block's side of the link.
func (p *Plan) planBlocks() map[int]term {
	sources, watch, next := map[int]term{}, link{what: "the watch list is not the rows that were dropped"}, 1
	for i, b := range p.Blocks {
		before := p.known(b.State)
		p.Before, p.After, p.first, next = append(p.Before, before), append(p.After, before), append(p.first, next), next+b.Rows
		shard, slice := p.Place(i)
		if p.From[shard] == p.Spec.Protocol.Slices {
			continue
		}
		p.After[i] = p.fresh()
		job := Job{Circuit: Apply, Slots: []Slot{before, p.After[i], p.fresh()}, Party: p.party(i), Block: i, Frozen: slice < p.From[shard]}
		if detects(p.Spec) {
			job.Slots = append(job.Slots, p.fresh())
			watch.sources = append(watch.sources, term{len(p.Jobs), 1, job.Slots[3], 1})
		}
		sources[i] = term{job: p.add(job).job, pad: job.Slots[2]}
	}
	for _, page := range p.Context.Pages {
		p.Watched = append(p.Watched, p.known(page))
	}
	for range p.Header.Pages {
		p.Watched = append(p.Watched, p.fresh())
		watch.sinks = append(watch.sinks, p.add(Job{Circuit: Page, Slots: []Slot{p.Watched[len(p.Watched)-1], p.fresh()}, Party: Coordinator}))
	}
	if detects(p.Spec) {
		p.links = append(p.links, watch)
	}
	return sources
}

// group is the blocks that one party trains on in one shard. It has one link.
type group struct {
	party       int
	blocks      []int
	rows        []int
	sinks       []term
	timesPassed map[int]int
}

// StageEpochs is the number of epochs after each slice joins. With several slices it is SISA's
// 2e/(slices+1), which keeps the total work near that of e epochs.
func StageEpochs(s *models.Spec) int {
	return (2*s.Epochs + s.Protocol.Slices) / (s.Protocol.Slices + 1)
}

// StageSeed is the seed of the shuffles after one slice of one shard joins.
func StageSeed(seed []byte, shard, slice int) []byte {
	return slices.Concat(seed, domain.Number(shard), domain.Number(slice))
}

func (p *Plan) planShard(shard int, sources map[int]term) error {
	var groups []*group
	var reused, trained []Slot
	weights := p.initialWeights
	for slice := range p.Spec.Protocol.Slices {
		groups = p.join(groups, shard, slice)
		if slice < p.From[shard] {
			weights = p.known(p.Checkpoints[shard][slice])
			reused, trained = append(reused, weights), append(trained, weights)
			continue
		}
		var err error
		if weights, err = p.planStage(groups, StageSeed(p.Seed, shard, slice), weights); err != nil {
			return err
		}
		trained = append(trained, weights)
	}
	p.Reused, p.Trained = append(p.Reused, reused), append(p.Trained, trained)
	for _, g := range groups {
		l := link{what: "the rows trained on are not the rows that the owners committed", sinks: g.sinks}
		for _, block := range g.blocks {
			source := sources[block]
			source.times = g.timesPassed[block]
			l.sources = append(l.sources, source)
		}
		if l.sinks != nil {
			p.links = append(p.links, l)
		}
	}
	return nil
}

// join adds one slice's blocks to their groups.
func (p *Plan) join(groups []*group, shard, slice int) []*group {
	for block := shard; block < len(p.Blocks); block += p.Spec.Protocol.Shards {
		if _, s := p.Place(block); s != slice {
			continue
		}
		if len(groups) == 0 || groups[len(groups)-1].party != p.party(block) {
			groups = append(groups, &group{party: p.party(block), timesPassed: map[int]int{}})
		}
		g := groups[len(groups)-1]
		g.blocks = append(g.blocks, block)
		for i := range p.Blocks[block].Rows {
			g.rows = append(g.rows, p.first[block]+i)
		}
	}
	return groups
}

func (p *Plan) planStage(groups []*group, seed []byte, weights Slot) (Slot, error) {
	s, epochs := p.Spec, StageEpochs(p.Spec)
	batches := 0
	for _, g := range groups {
		batches += (len(g.rows) + s.Batch - 1) / s.Batch * epochs
		for _, block := range g.blocks {
			g.timesPassed[block] += epochs
		}
	}
	if len(p.Jobs)+batches/s.StepsPerProof*(1+len(p.Watched)) > p.maxJobs {
		return 0, errTooManyJobs
	}
	if s.Optimizer == models.BGD {
		for range epochs {
			weights = p.planFullBatch(groups, weights)
		}
		return weights, nil
	}
	g := groups[0]
	for steps := range slices.Chunk(schedule.Batches(seed, len(g.rows), s.Batch, epochs), s.StepsPerProof) {
		rows := make([]int, s.StepsPerProof*s.Batch)
		for i, step := range steps {
			for j, at := range step {
				rows[i*s.Batch+j] = g.rows[at]
			}
		}
		batch, after := p.fresh(), p.fresh()
		g.sinks = append(g.sinks, p.add(Job{Circuit: Train, Slots: []Slot{batch, weights, after, p.fresh()}, Party: Coordinator, Rows: rows}))
		p.planFlags(batch, weights, rows)
		weights = after
	}
	return weights, nil
}

func (p *Plan) planFlags(batch, weights Slot, rows []int) {
	for _, page := range p.Watched {
		p.add(Job{Circuit: Flag, Slots: []Slot{batch, weights, page}, Party: Coordinator, Rows: rows})
	}
}

func (p *Plan) planFullBatch(groups []*group, weights Slot) Slot {
	shares := link{what: "the summed gradient is not the sum of the owners' gradients", additive: true}
	var sum Slot
	for _, g := range groups {
		sum = p.zeroSum
		for chunk := range slices.Chunk(g.rows, p.Spec.Batch) {
			rows := append(slices.Clone(chunk), make([]int, p.Spec.Batch-len(chunk))...)
			batch, after := p.fresh(), p.fresh()
			g.sinks = append(g.sinks, p.add(Job{Circuit: Accumulate, Slots: []Slot{batch, weights, sum, after, p.fresh()}, Party: g.party, Rows: rows}))
			p.planFlags(batch, weights, rows)
			sum = after
		}
		if p.Spec.Protocol.Federated {
			shares.sources = append(shares.sources, p.add(Job{Circuit: Share, Slots: []Slot{sum, p.fresh()}, Party: g.party}))
		}
	}
	if p.Spec.Protocol.Federated {
		sum = p.fresh()
		shares.sinks = []term{p.add(Job{Circuit: Share, Slots: []Slot{sum, p.fresh()}, Party: Coordinator})}
		p.links = append(p.links, shares)
	}
	after := p.fresh()
	p.add(Job{Circuit: Update, Slots: []Slot{sum, weights, after}, Party: Coordinator})
	return after
}

// FreshParties gives, for each fresh slot, the party of the first job that uses it.
func (p *Plan) FreshParties() []int {
	first := map[Slot]int{}
	for _, job := range slices.Backward(p.Jobs) {
		for _, slot := range job.Slots {
			first[slot] = job.Party
		}
	}
	parties := make([]int, len(p.Fresh))
	for i, slot := range p.Fresh {
		parties[i] = first[slot]
	}
	return parties
}
