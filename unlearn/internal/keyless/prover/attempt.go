package prover

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Attempt implements scheme.Attempt.
type Attempt struct {
	Plan *keyless.Plan
	Work scheme.Work

	// seed gives every blinder and dummy of the attempt, so that a resumed one has the same commitments.
	// The proofs' own randomness does not come from it.
	seed     [32]byte
	table    []sumcheck.Commitment
	openings []opening
	result   scheme.Result
}

// opening is a table's row, which is encoded when it is needed, or else values. With neither, it is zeros.
type opening struct {
	row     *models.Row
	values  ir.Vector
	blinder field.Element
}

// Header is that of the record.
func (a *Attempt) Header() []byte { return codec.Encode(a.Plan.Describe) }

// Prove trains natively, which fixes every commitment. The proofs are then independent of each other.
func (a *Attempt) Prove(ctx context.Context, journal scheme.Journal, options scheme.Options) (scheme.Result, error) {
	a.seed = journal.Seed()
	record, err := a.commit(ctx)
	if err != nil {
		return scheme.Result{}, err
	}
	contexts := a.Plan.Contexts(record)
	if record.Proofs, err = a.proveSegments(ctx, contexts, journal, options); err != nil {
		return scheme.Result{}, err
	}
	record.Consents = a.proveConsents(contexts)
	a.result.Record = record
	return a.result, nil
}

// seedOf is that of the blinders of some fresh commitments.
func (a *Attempt) seedOf(s keyless.Span) [32]byte {
	return domain.Hash("zkuc/blinder-seed/1", a.seed[:], domain.Number(int(s.First)))
}

func (a *Attempt) commit(ctx context.Context) (*keyless.Record, error) {
	p := a.Plan
	for _, ref := range p.Fresh {
		p.Table[ref] = p.Table[keyless.Padding]
	}
	for i, b := range p.Blocks {
		if b.New {
			copy(b.Before.Of(p.Table), keyless.FirstRows(a.Work.States[i]))
		}
	}
	var err error
	if a.table, err = p.Parsed(); err != nil {
		return nil, err
	}
	a.openings = make([]opening, len(a.table))
	states := make([]scheme.State, len(p.Blocks))
	err = keyless.Each(len(states), func(i int) (err error) {
		states[i], err = a.apply(i)
		return cmp.Or(err, ctx.Err())
	})
	if err != nil {
		return nil, err
	}
	a.result = scheme.Result{States: maps.Collect(slices.All(states)), Saturated: []string{}}
	if err := a.train(ctx); err != nil {
		return nil, err
	}
	record := &keyless.Record{Header: p.Header}
	for _, ref := range p.Fresh {
		p.Table[ref] = a.table[ref].Bytes()
		record.Commitments = append(record.Commitments, p.Table[ref])
	}
	return record, nil
}

// apply commits to a block's request, or to zeros if it has none, and to its rows under new blinders.
func (a *Attempt) apply(index int) (scheme.State, error) {
	p, b, state := a.Plan, a.Plan.Blocks[index], a.Work.States[index]
	for i := range state.Rows {
		a.openings[b.Before.At(i)] = opening{row: &state.Rows[i], blinder: keyless.Blinder(keyless.Seed(state), i)}
	}
	if !b.Applied {
		return state, nil
	}
	request, asked := a.Work.Requests[index]
	seed := cmp.Or(a.Work.Seeds[index], a.seedOf(b.After))
	next := scheme.State{Rows: state.Rows, Secret: seed[:]}
	if asked {
		var err error
		if next.Rows, err = p.Masked(state.Rows, request); err != nil {
			return next, err
		}
	}
	for kind, bits := range p.Bits(b.Rows, request) {
		if asked {
			a.commitTo(b.Requests[kind], bits, keyless.SealOf(request)[kind].Seed)
			continue
		}
		for i := range bits {
			bits[i] = zeros(len(bits[i].Small))
		}
		a.commitTo(b.Requests[kind], bits, a.seedOf(b.Requests[kind]))
	}
	for i := range next.Rows {
		before, after := b.Before.At(i), b.After.At(i)
		blinder := keyless.Blinder(seed[:], i)
		a.openings[after] = opening{row: &next.Rows[i], blinder: blinder}
		if asked {
			a.table[after] = sumcheck.Commit(p.EncodeRow(next.Rows[i]), blinder).Commitment
		} else { // the same row needs only the change of its blinder
			a.table[after] = a.table[before].Plus(sumcheck.Commit(ir.Vector{}, *blinder.Sub(&blinder, &a.openings[before].blinder)).Commitment)
		}
	}
	return next, nil
}

// sharedZeros is as long as the longest committed row, and never written.
var sharedZeros [1 << 16]int64

func zeros(n int) ir.Vector { return ir.Vector{Small: sharedZeros[:n:n]} }

func (a *Attempt) open(s keyless.Span, rows []ir.Vector, seed [32]byte) {
	for i, values := range rows {
		a.openings[s.At(i)] = opening{values: values, blinder: keyless.Blinder(seed[:], i)}
	}
}

func (a *Attempt) commitTo(s keyless.Span, rows []ir.Vector, seed [32]byte) {
	a.open(s, rows, seed)
	_ = keyless.Each(len(rows), func(i int) error { // it cannot fail
		a.table[s.At(i)] = sumcheck.Commit(rows[i], a.openings[s.At(i)].blinder).Commitment
		return nil
	})
}

// values returns what a commitment hides, as a row of that width.
func (a *Attempt) values(ref keyless.Ref, width int) ir.Vector {
	switch o := &a.openings[ref]; {
	case o.row != nil:
		return a.Plan.EncodeRow(*o.row)
	case ref == keyless.Padding:
		return zeros(width)
	default:
		return o.values
	}
}

// proveConsents shows her signature wherever it holds, so that she can recognise her request. That on
// flips holds for one round only, and so is left out where she flips nothing.
func (a *Attempt) proveConsents(contexts keyless.Contexts) []keyless.Consent {
	slots := a.Plan.Slots(contexts, a.table)
	consents := make([]keyless.Consent, len(slots))
	_ = keyless.Each(len(slots), func(i int) error { // it cannot fail
		slot := &slots[i]
		request, asked := a.Work.Requests[slot.Block]
		if asked && (slot.Kind == keyless.Forget || request.HasFlips()) {
			consents[i] = slot.ProveSigned(keyless.SealOf(request)[slot.Kind].Signature)
			return nil
		}
		span := a.Plan.Blocks[slot.Block].Requests[slot.Kind]
		var blinders []field.Element
		for _, o := range a.openings[span.First:][:span.Len] {
			blinders = append(blinders, o.blinder)
		}
		consents[i] = slot.ProveZero(blinders, a.seedOf(span))
		return nil
	})
	return consents
}
