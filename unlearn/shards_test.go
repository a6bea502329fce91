package unlearn

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

func sharded(t *testing.T, target backend.Target, shards, slices int) *project {
	t.Helper()
	protocol := fmt.Sprintf("protocol: {block_rows: 4, shards: %d, slices: %d}", shards, slices)
	p := startProject(t, logistic.Spec("optimizer: msgd, batch: 3, learning_rate: 0.5, epochs: 1", logistic.Masks(), protocol), target)
	p.enrolGenerated(4 * shards * slices)
	p.round()
	return p
}

// equalsFullRetraining returns the round that reused what it could, and the one that did not.
func equalsFullRetraining(p *project) (partial, full RoundResult) {
	p.Helper()
	twin, before := p.clone(p), testkit.Must(p.trainer.Weights())
	partial, full = p.round(), testkit.Must(twin.trainer.Round(p.Context(), RoundOptions{Full: true}))
	if after := testkit.Must(p.trainer.Weights()); !reflect.DeepEqual(after, testkit.Must(twin.trainer.Weights())) || reflect.DeepEqual(after, before) {
		p.Error("the ensemble is not that of a full retraining, or did not change")
	}
	p.everyOwnerIsContent()
	return partial, full
}

func TestOneOfEightShardsIsProvedAgain(t *testing.T) {
	t.Parallel()
	p := sharded(t, toyTarget, 8, 1)
	p.ask(0, "forget: [{rows: [10]}]")
	if partial, full := equalsFullRetraining(p); partial.Retrained != 1 || 6*partial.Proofs > full.Proofs || 6*partial.Constraints > full.Constraints {
		t.Errorf("forgetting proves %+v, and a full round %+v", partial, full)
	}
	_, outputs, err := testkit.Must(p.audit()).CheckPrediction(testkit.Must(p.trainer.Predict(p.tables[0][0])))
	if want := testkit.Must(p.trainer.ledger.Learner.Predict(p.tables[0][:1], testkit.Must(p.trainer.Weights())...))[0]; err != nil || outputs[0] != want[0] {
		t.Errorf("the ensemble's proved prediction is %v, %v; want %v", outputs, err, want)
	}
}

func TestSlicesStartFromTheLastCleanCheckpoint(t *testing.T) {
	slicesStartFromTheLastCleanCheckpoint(t, toyTarget)
}

func slicesStartFromTheLastCleanCheckpoint(t *testing.T, target backend.Target) {
	t.Parallel()
	p := sharded(t, target, 1, 2)
	p.ask(0, "forget: [{rows: [6]}]")
	if partial, full := equalsFullRetraining(p); partial.Proofs != 5 || full.Proofs != 7 {
		t.Errorf("forgetting in the second slice takes %d proofs, and a full round %d", partial.Proofs, full.Proofs)
	}

	// The first slice's checkpoint has seen row 2, and the trainer reuses it.
	p.ask(0, "forget: [{rows: [2]}]")
	reuse := func(a *prover.Attempt) {
		a.Record.From = []int{1}
		a.Plan = testkit.Must(keyed.Of(p.trainer.ledger).Plan(a.Record, 100))
	}
	unprovable(t, p.forge(cheat{plan: reuse}), "a reused block has no request")
	refused(t, p.forge(cheat{plan: func(a *prover.Attempt) {
		reuse(a)
		a.Plan.Jobs[0].Frozen = false
	}}), "proof 1 (apply)")
	// Nor can it apply the request and keep the whole shard.
	refused(t, p.forge(cheat{record: func(r *keyed.Record) { r.From, r.Proved = []int{2}, r.Proved[:2] }}), "commitments")
	if first := p.trainer.ledger.Rounds[0].Proofs[round.Apply]; first != 2 {
		t.Errorf("the first round applied %d blocks", first)
	}
}
