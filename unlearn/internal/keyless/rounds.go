package keyless

import (
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Header holds the trainer's only choices.
type Header struct {
	Number int
	// From gives each shard's first slice to be trained again, or the number of slices for none.
	From  []int
	Pulse drand.Signature // zero without a beacon
	VRF   ecvrf.Proof     // zero after the first round
}

// Describe is its encoding.
func (h *Header) Describe(c *codec.Codec) {
	c.Int(&h.Number, math.MaxInt32)
	codec.List(c, &h.From, func(slice *int) { c.Int(slice, math.MaxInt32) })
	c.Fixed(h.Pulse[:])
	c.Fixed(h.VRF[:])
}

// Record is one retraining, as the ledger holds it.
type Record struct {
	Header
	Commitments []Point
	Consents    []Consent
	Proofs      [][]byte
}

// Describe is its encoding.
func (r *Record) Describe(c *codec.Codec) {
	r.Header.Describe(c)
	describePoints(c, &r.Commitments)
	codec.List(c, &r.Consents, func(p *Consent) { p.describe(c) })
	codec.List(c, &r.Proofs, func(proof *[]byte) {
		c.Blob(proof)
		if c.Reading() && len(*proof) < len(Point{}) { // or a list of them would take far more memory than its bytes
			c.Failf("a proof is too short")
		}
	})
}

// NewRecord is for a decoder to fill.
func (*Scheme) NewRecord() scheme.Record { return new(Record) }

// Contexts gives each proof of a round a context of its own.
type Contexts [32]byte

// Contexts binds the project, the round and all its commitments.
func (p *Plan) Contexts(r *Record) Contexts {
	commitments := digest("zkuc/round-commitments/1", r.Commitments)
	return domain.Hash("zkuc/round/2", p.Ledger.Project[:], codec.Encode(r.Header.Describe), commitments.Marshal())
}

// Segment is the context of the proof at that place in the plan.
func (c Contexts) Segment(index int) []byte {
	h := domain.Hash("zkuc/segment/1", c[:], domain.Number(index))
	return h[:]
}

// RequestSlot is a Slot with its place in the plan.
type RequestSlot struct {
	Slot
	Block int
	Kind  Kind
}

// Slots lists the requests' slots in the order of the consents. The plan's table must be full.
func (p *Plan) Slots(contexts Contexts, table []sumcheck.Commitment) (slots []RequestSlot) {
	for i, b := range p.Blocks {
		for kind := range Kinds {
			if span := b.Requests[kind]; span.Len > 0 {
				slots = append(slots, RequestSlot{Block: i, Kind: kind, Slot: Slot{
					Context: domain.Hash("zkuc/slot/1", contexts[:], domain.Number(len(slots))),
					Message: p.message(idOf(b.Block), kind, shownOf(span.Of(p.Table)), p.Number),
					Owner:   b.Signer, Commitments: table[span.First:][:span.Len],
				}})
			}
		}
	}
	return slots
}

func (p *Plan) slotCount() (n int) {
	for _, b := range p.Blocks {
		for _, span := range b.Requests {
			n += min(span.Len, 1)
		}
	}
	return n
}

// CheckRound derives every statement itself. The record supplies only fresh commitments and proofs,
// so a round that passes is the one that the plan describes.
func (s *Scheme) CheckRound(record scheme.Record) (*ledger.Outcome, error) {
	r := record.(*Record)
	p, err := s.NewPlan(r.Header, len(r.Commitments))
	if err != nil {
		return nil, err
	}
	if len(r.Commitments) != len(p.Fresh) {
		return nil, fmt.Errorf("it has %d commitments, and its plan needs %d", len(r.Commitments), len(p.Fresh))
	}
	if len(r.Consents) != p.slotCount() {
		return nil, fmt.Errorf("it has %d proofs of consent, and its plan needs %d", len(r.Consents), p.slotCount())
	}
	for i, ref := range p.Fresh {
		p.Table[ref] = r.Commitments[i]
	}
	for _, b := range p.Blocks {
		if b.New && StateOf(b.Before.Of(p.Table)) != b.State {
			return nil, fmt.Errorf("block %d of owner %.8x does not start from the rows that she enrolled", b.Number, b.Owner)
		}
	}
	if !s.Ledger.SkipProofs {
		if err := p.checkProofs(r); err != nil {
			return nil, err
		}
	}
	return p.outcome(r), nil
}

// Parsed returns the table's commitments, with those of the initial weights.
func (p *Plan) Parsed() ([]sumcheck.Commitment, error) {
	for i, row := range p.InitialRows() {
		p.Table[p.Initial.At(i)] = sumcheck.Commit(row, field.Element{}).Commitment.Bytes()
	}
	return parsePoints(p.Table)
}

func (p *Plan) checkProofs(r *Record) error {
	// A record that has no work, or no proof, is settled before any circuit is compiled.
	switch idle := len(p.Fresh) == 0; {
	case idle && len(r.Proofs) == 0:
		return nil
	case idle || len(r.Proofs) == 0:
		return fmt.Errorf("it has %d proofs of segments, which is not what its plan needs", len(r.Proofs))
	}
	table, err := p.Parsed()
	if err != nil {
		return err
	}
	segments, err := p.Segments()
	if err != nil {
		return err
	}
	contexts := p.Contexts(r)
	slots := p.Slots(contexts, table)
	if len(r.Proofs) != len(segments) {
		return fmt.Errorf("it has %d proofs of segments, and its plan needs %d", len(r.Proofs), len(segments))
	}
	err = Each(len(slots), func(i int) error {
		if b := p.Blocks[slots[i].Block]; !slots[i].Holds(&r.Consents[i]) {
			return fmt.Errorf("block %d of owner %.8x takes a mask that she did not sign for it", b.Number, b.Owner)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return Each(len(segments), func(i int) error {
		if err := segments[i].Verify(contexts.Segment(i), r.Proofs[i], table); err != nil {
			return fmt.Errorf("segment %d of %d: %w", i+1, len(segments), err)
		}
		return nil
	})
}

func (p *Plan) outcome(r *Record) *ledger.Outcome {
	out := &ledger.Outcome{
		Seed: p.Seed, Proofs: map[string]int{"segment": len(r.Proofs)},
		Applied: map[ledger.BlockID]field.Element{}, States: map[ledger.BlockID]field.Element{},
	}
	next := &standing{
		seed: p.Seed, circuits: p.Circuits,
		blocks: map[ledger.BlockID]placement{}, slots: map[ledger.BlockID]slotted{}, watched: map[ledger.BlockID][]Point{},
	}
	consents := r.Consents
	for _, b := range p.Blocks {
		id := idOf(b.Block)
		if b.Applied {
			b.rows = slices.Clone(b.After.Of(p.Table))
			var slots slotted
			for kind, span := range b.Requests {
				slots.shown[kind] = shownOf(span.Of(p.Table))
				if span.Len > 0 {
					slots.r[kind], consents = consents[0].R, consents[1:]
				}
			}
			next.slots[id] = slots
			out.Applied[id], out.States[id] = slots.shown.mark(), StateOf(b.rows)
		}
		next.blocks[id] = b.placement
		if p.Ledger.Watched[id] {
			next.watched[id] = b.rows
		}
	}
	for shard, spans := range p.Checkpoints {
		out.Checkpoints, next.checkpoints = append(out.Checkpoints, nil), append(next.checkpoints, nil)
		for _, span := range spans {
			next.checkpoints[shard] = append(next.checkpoints[shard], slices.Clone(span.Of(p.Table)))
			out.Checkpoints[shard] = append(out.Checkpoints[shard], digest("zkuc/weights/2", span.Of(p.Table)))
		}
		if p.From[shard] < p.Spec.Protocol.Slices {
			out.Retrained++
		}
	}
	if rounds := p.Ledger.Rounds; len(rounds) > 1 { // only the latest rows and weights are ever needed again
		old := p.standings[rounds[len(rounds)-2]]
		old.blocks, old.checkpoints, old.circuits = nil, nil, nil
	}
	p.standings[out] = next
	return out
}

// RoundBytes is an estimate, which needs no compiling, for a round that trains every shard, and in which every row is new.
func (s *Scheme) RoundBytes(_ int, joining *ledger.Enrolment) int {
	// A proof has 32 bytes for each 4,096 of its advice, which is less than its cost, and a fixed part.
	const costPerByte, proofBytes, consentBytes = 128, 128 << 10, 160
	rows, blocks, p := s.Ledger.Rows(), 0, s.Spec.Protocol
	for _, o := range s.Ledger.Owners {
		blocks += len(o.Blocks)
	}
	if joining != nil {
		rows, blocks = rows+joining.Rows(), blocks+len(joining.Blocks)
	}
	epochs := round.StageEpochs(s.Spec) * p.Slices
	groups, steps := rows/s.GroupRows+blocks, (rows/s.Spec.Batch+p.Shards)*epochs
	runs := steps/s.runSteps + p.Shards*epochs
	size := len(Point{})*(3*rows+3*groups+2*steps+runs*(rowsOf(s.Carried)+rowsOf(s.Weights))) + int(Kinds)*consentBytes*blocks
	units, weights := 0, 0
	for _, layer := range s.Learner.Layers() {
		units, weights = units+layer.Units, weights+layer.Units*(layer.Inputs+1)
	}
	const costPerUnit, costPerWeight, costPerCell = 200, 32, 12
	cost := steps*s.Spec.Batch*units*costPerUnit + runs*weights*costPerWeight + groups*s.GroupRows*s.RowWidth()*costPerCell
	return size + cost/costPerByte + (cost/segmentCost+1)*proofBytes
}
