package round

import (
	"slices"

	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
)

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
		after, err := p.planStage(groups, StageSeed(p.Seed, shard, slice), weights)
		if err != nil {
			return err
		}
		weights = after
		trained = append(trained, weights)
	}
	p.Reused, p.Trained = append(p.Reused, reused), append(p.Trained, trained)
	for _, g := range groups {
		l := link{fault: "the rows trained on are not the rows that the owners committed", sinks: g.sinks}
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
		slots := Slots{Batch: p.fresh(), Before: weights, After: p.fresh(), Pad: p.fresh()}
		g.sinks = append(g.sinks, p.add(Job{Circuit: Train, Slots: slots, Party: Coordinator, Rows: rows}))
		p.planFlags(slots.Batch, weights, rows)
		weights = slots.After
	}
	return weights, nil
}

func (p *Plan) planFlags(batch, weights Slot, rows []int) {
	for _, page := range p.Watched {
		p.add(Job{Circuit: Flag, Slots: Slots{Batch: batch, Weights: weights, Page: page}, Party: Coordinator, Rows: rows})
	}
}

func (p *Plan) planFullBatch(groups []*group, weights Slot) Slot {
	shares := link{fault: "the summed gradient is not the sum of the owners' gradients", additive: true}
	var sum Slot
	for _, g := range groups {
		sum = p.zeroSum
		for chunk := range slices.Chunk(g.rows, p.Spec.Batch) {
			rows := append(slices.Clone(chunk), make([]int, p.Spec.Batch-len(chunk))...)
			slots := Slots{Batch: p.fresh(), Weights: weights, Before: sum, After: p.fresh(), Pad: p.fresh()}
			g.sinks = append(g.sinks, p.add(Job{Circuit: Accumulate, Slots: slots, Party: g.party, Rows: rows}))
			p.planFlags(slots.Batch, weights, rows)
			sum = slots.After
		}
		if p.Spec.Protocol.Federated {
			shares.sources = append(shares.sources, p.add(Job{Circuit: Share, Slots: Slots{Sum: sum, Pad: p.fresh()}, Party: g.party}))
		}
	}
	if p.Spec.Protocol.Federated {
		sum = p.fresh()
		shares.sinks = []term{p.add(Job{Circuit: Share, Slots: Slots{Sum: sum, Pad: p.fresh()}, Party: Coordinator})}
		p.links = append(p.links, shares)
	}
	after := p.fresh()
	p.add(Job{Circuit: Update, Slots: Slots{Sum: sum, Before: weights, After: after}, Party: Coordinator})
	return after
}
