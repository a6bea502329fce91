package keyless

import (
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Ref is a commitment's place in a round's table.
type Ref int

// Padding is the identity, which commits to zeros.
const Padding Ref = 0

// Span is some commitments in a row of the table. With First at Padding, all of them are that one.
type Span struct {
	First Ref
	Len   int
}

// At is Padding beyond the span.
func (s Span) At(i int) Ref {
	if s.First == Padding || i >= s.Len {
		return Padding
	}
	return s.First + Ref(i)
}

// Of cuts the span out of a table.
func (s Span) Of(table []Point) []Point { return table[s.First:][:s.Len] }

// placement is what a block's first round settles for good, and the block's commitments as they now stand.
type placement struct {
	Shard, Slice int
	// pulse is the beacon's signature in that round, or zero.
	pulse drand.Signature
	rows  []Point
}

// standing is what the rounds so far have established.
type standing struct {
	seed        []byte
	circuits    *Circuits
	blocks      map[ledger.BlockID]placement
	checkpoints [][][]Point // by shard and slice
	slots       map[ledger.BlockID]slotted
	// watched outlasts blocks, for the blocks that the ledger watches.
	watched map[ledger.BlockID][]Point
}

// Block is a block in a round. After and Requests are empty unless it is applied.
type Block struct {
	scheme.Block
	placement
	New, Applied  bool
	Before, After Span
	Requests      [Kinds]Span
}

// Run is some steps of one stage, from a committed start to a committed end.
type Run struct {
	Stage        *Stage
	First, Steps int
	// Weights are those that it trains from. They are also Start, except under bgd.
	Weights, Start, End Span
	// Settled is the weights after it, or empty if the next run goes on from End.
	Settled Span
}

// Plan is what a round must prove. It follows from the ledger and the record's header alone.
type Plan struct {
	*Scheme
	Header
	Seed   []byte
	Blocks []Block
	Runs   []Run
	// Checkpoints holds the weights after each slice of each shard.
	Checkpoints [][]Span
	// Initial is the public initial weights.
	Initial Span

	// Table holds the commitments that the auditor knows, and Fresh lists those that the record gives.
	Table []Point
	Fresh []Ref
	limit int
}

var errTooFew = errors.New("it has fewer commitments than its plan needs")

func (s *Scheme) latest() *standing {
	if len(s.Ledger.Rounds) == 0 {
		return new(standing)
	}
	return s.standings[s.Ledger.Latest()]
}

// Place lists the blocks in the ledger's order, with their shards and slices. New blocks take the shards
// in turn. The first round's fill the slices evenly, and later ones join the last slice.
func (s *Scheme) Place(pulse drand.Signature) (blocks []Block) {
	before, p := s.latest(), s.Spec.Protocol
	total := 0
	for _, o := range s.Ledger.Owners {
		total += len(o.Blocks)
	}
	turn := len(before.blocks)
	for _, o := range s.Ledger.Owners {
		for i := range o.Blocks {
			b := Block{Block: o.Block(i)}
			placed, known := before.blocks[idOf(b.Block)]
			if !known {
				placed = placement{Shard: turn % p.Shards, Slice: p.Slices - 1, pulse: pulse}
				if len(s.Ledger.Rounds) == 0 {
					inShard := (total - placed.Shard + p.Shards - 1) / p.Shards
					placed.Slice = turn / p.Shards * p.Slices / inShard
				}
				turn++
			}
			b.placement, b.New = placed, !known
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// NewPlan stops as soon as it needs more than limit fresh commitments.
func (s *Scheme) NewPlan(h Header, limit int) (*Plan, error) {
	p := &Plan{Scheme: s, Header: h, Blocks: s.Place(h.Pulse), Table: []Point{sumcheck.Commitment{}.Bytes()}, limit: limit}
	if err := errors.Join(p.checkHeader(), p.findSeed()); err != nil {
		return nil, err
	}
	for i := range p.Blocks {
		if err := p.planBlock(&p.Blocks[i]); err != nil {
			return nil, err
		}
	}
	p.Initial = p.known(make([]Point, rowsOf(s.Weights))) // filled in only when proofs are checked
	for shard := range s.Spec.Protocol.Shards {
		if err := p.planShard(shard); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Plan) checkHeader() error {
	shards, slicesEach := p.Spec.Protocol.Shards, p.Spec.Protocol.Slices
	switch {
	case p.Number != len(p.Ledger.Rounds)+1:
		return fmt.Errorf("it calls itself round %d", p.Number)
	case len(p.Blocks) < shards*slicesEach:
		return fmt.Errorf("it has %d blocks, and needs at least %d, one for each slice of each shard", len(p.Blocks), shards*slicesEach)
	case len(p.From) != shards || slices.Max(p.From) > slicesEach:
		return errors.New("it does not say where each shard starts")
	case shards*slicesEach == 1 && p.From[0] != 0:
		return errors.New("it reuses a model, in a project without shards or slices")
	case p.Amended() && slices.Max(p.From) != 0:
		return errors.New("it reuses a model from before the amendment")
	}
	return p.Ledger.CheckPulse(p.Pulse)
}

// findSeed takes the first round's seed for good, so that no later enrolment can redraw it.
func (p *Plan) findSeed() error {
	if p.Seed = p.latest().seed; p.Seed != nil {
		if p.VRF != (ecvrf.Proof{}) {
			return errors.New("its schedule is not the verifiable one: the first round fixed the seed")
		}
		return nil
	}
	seed, err := ecvrf.Verify(p.Ledger.Genesis.VRFKey, p.Ledger.VRFInput(p.Pulse), p.VRF)
	if err != nil {
		return fmt.Errorf("its schedule is not the verifiable one: %w", err)
	}
	p.Seed = seed[:]
	return nil
}

func (p *Plan) known(points []Point) Span {
	p.Table = append(p.Table, points...)
	return Span{First: Ref(len(p.Table) - len(points)), Len: len(points)}
}

func (p *Plan) fresh(n int) Span {
	s := p.known(make([]Point, n))
	for i := range n {
		p.Fresh = append(p.Fresh, s.At(i))
	}
	return s
}

// planBlock applies exactly the blocks of the slices that are trained again. So a request has no slot
// unless every model that saw its block is replaced.
func (p *Plan) planBlock(b *Block) error {
	b.Applied = b.Slice >= p.From[b.Shard]
	switch {
	case b.New && !b.Applied:
		return errors.New("it reuses a model that has not seen a new block")
	case b.New:
		b.Before = p.fresh(b.Rows)
	default:
		b.Before = p.known(b.rows)
	}
	if b.Applied {
		for kind, width := range p.Widths {
			b.Requests[kind] = p.fresh(p.groups(b.Rows) * min(width, 1))
		}
		b.After = p.fresh(b.Rows)
	}
	if len(p.Fresh) > p.limit {
		return errTooFew
	}
	return nil
}

// Current is the block's rows as this round trains on them.
func (b *Block) Current() Span {
	if b.Applied {
		return b.After
	}
	return b.Before
}

func rowsOf(matrices []Matrix) (n int) {
	for _, m := range matrices {
		n += m.Rows
	}
	return n
}

func (p *Plan) planShard(shard int) (err error) {
	weights, checkpoints := p.Initial, []Span{}
	for slice := range p.Spec.Protocol.Slices {
		if slice < p.From[shard] {
			weights = p.known(p.latest().checkpoints[shard][slice])
		} else if weights, err = p.planStage(p.newStage(shard, slice), weights); err != nil {
			return err
		}
		checkpoints = append(checkpoints, weights)
	}
	p.Checkpoints = append(p.Checkpoints, checkpoints)
	return nil
}

// planStage settles after every run, or under bgd after each epoch's last.
func (p *Plan) planStage(stage *Stage, weights Span) (Span, error) {
	period := p.runSteps
	if p.FullBatch() {
		period = stage.epochSteps
	}
	for from := 0; from < stage.steps; from += period {
		start, to := weights, min(from+period, stage.steps)
		if p.FullBatch() {
			start = Span{First: Padding, Len: rowsOf(p.Carried)}
		}
		for first := from; first < to; first += p.runSteps {
			run := Run{Stage: stage, First: first, Steps: min(p.runSteps, to-first), Weights: weights, Start: start, End: p.fresh(rowsOf(p.Carried))}
			p.Runs, start = append(p.Runs, run), run.End
			if len(p.Fresh) > p.limit {
				return Span{}, errTooFew
			}
		}
		weights = p.fresh(rowsOf(p.Weights))
		p.Runs[len(p.Runs)-1].Settled = weights
	}
	return weights, nil
}

// InitialRows lists the public initial weights, whose commitments have the blinder 0.
func (c *Circuits) InitialRows() []ir.Vector {
	return Cut(c.Weights, c.EncodeWeights(c.Learner.InitialWeights()))
}
