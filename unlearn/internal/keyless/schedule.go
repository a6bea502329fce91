package keyless

import (
	"bytes"
	"slices"
	"sync"

	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

// Stage is the training after one slice of a shard joins those before it. It is safe for concurrent use.
type Stage struct {
	plan              *Plan
	shard, slice      int
	blocks            []*Block
	epochSteps, steps int

	// order is that of the epoch that was asked for last.
	mutex sync.Mutex
	epoch int
	order []Ref
}

func (p *Plan) newStage(shard, slice int) *Stage {
	s, rows := &Stage{plan: p, shard: shard, slice: slice}, 0
	for i := range p.Blocks {
		if b := &p.Blocks[i]; b.Shard == shard && b.Slice <= slice {
			s.blocks, rows = append(s.blocks, b), rows+b.Rows
		}
	}
	s.epochSteps = (rows + p.Spec.Batch - 1) / p.Spec.Batch
	s.steps = s.epochSteps * round.StageEpochs(p.Spec)
	return s
}

// Batches lists each step's rows. An epoch's last batch is filled with Padding.
func (r Run) Batches() (batches [][]Ref) {
	s := r.Stage
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for step := r.First; step < r.First+r.Steps; step++ {
		if epoch := step / s.epochSteps; s.order == nil || epoch != s.epoch {
			s.epoch, s.order = epoch, s.shuffle(epoch)
		}
		batch := make([]Ref, s.plan.Spec.Batch)
		copy(batch, s.order[step%s.epochSteps*len(batch):])
		batches = append(batches, batch)
	}
	return batches
}

// shuffle sorts the rows by a hash of who they are. It hashes no position, so the order of admission
// counts for nothing, and new rows never reorder old ones. bgd takes the rows as they come.
func (s *Stage) shuffle(epoch int) []Ref {
	type drawn struct {
		key [32]byte
		row Ref
	}
	var rows []drawn
	for _, b := range s.blocks {
		block := domain.Hash("zkuc/schedule/2", s.plan.Seed, domain.Number(s.shard), domain.Number(s.slice), domain.Number(epoch),
			b.pulse[:], b.Owner[:], domain.Number(b.Number))
		for i := range b.Rows {
			rows = append(rows, drawn{key: domain.Hash("zkuc/schedule-row/2", block[:], domain.Number(i)), row: b.Current().At(i)})
		}
	}
	if !s.plan.FullBatch() {
		slices.SortStableFunc(rows, func(a, b drawn) int { return bytes.Compare(a.key[:], b.key[:]) })
	}
	order := make([]Ref, len(rows))
	for i, r := range rows {
		order[i] = r.row
	}
	return order
}
