package unlearn

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// noJournal keeps nothing.
type noJournal struct{}

func (noJournal) Seed() [32]byte                     { return scheme.NewSeed() }
func (noJournal) Load(int, func(*codec.Codec)) bool  { return false }
func (noJournal) Save(int, func(*codec.Codec)) error { return nil }

// bent proves a round whose plan or secrets a cheat has changed.
func (p *project) bent(change func(a *keylessprover.Attempt)) (*keyless.Record, error) {
	a := p.keylessAttempt()
	a.Work.States = maps.Clone(a.Work.States)
	change(a)
	result, err := a.Prove(p.Context(), noJournal{}, RoundOptions{}.proving())
	if err != nil {
		return nil, err
	}
	return result.Record.(*keyless.Record), nil
}

// judged is the verdict of an auditor who has checked the earlier rounds.
func (p *project) judged(r *keyless.Record) error {
	_, err := p.trainer.ledger.Scheme.CheckRound(r)
	return err
}

func TestAKeylessTrainerWhoCheatsIsCaught(t *testing.T) {
	t.Parallel()
	// A large decay makes runs of two steps, so that the round has several.
	spec := logistic.Spec("optimizer: msgd, batch: 3, learning_rate: 0.5, weight_decay: 0.01, epochs: 2", logistic.Masks(), smallBlocks)
	p, elsewhere := newKeylessProject(t, spec, 8), newKeylessProject(t, spec)
	original := p.trainer.state.Owners[0].States[0]
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	flip := testkit.Must(p.trainer.gather()).Requests[0]
	p.round()
	p.ask(0, "forget: [{rows: [3]}]")
	forget, l := testkit.Must(p.trainer.gather()).Requests[0], p.trainer.ledger
	block, state := l.Owners[0].Block(0), p.trainer.state.Owners[0].States[0]
	signedBy := func(s scheme.Blocks, o *Owner) scheme.Request {
		r := scheme.Request{Round: 2, Masks: forget.Masks}
		testkit.Must(s.Sign(o.secret(), block, state, &r))
		return r
	}
	requesting := func(block int, r scheme.Request) func(*keylessprover.Attempt) {
		return func(a *keylessprover.Attempt) { a.Work.Requests = map[int]scheme.Request{block: r} }
	}
	swapped := forget
	swapped.Seal = slices.Concat(forget.Seal[len(forget.Seal)/2:], forget.Seal[:len(forget.Seal)/2])
	wider := forget
	wider.Masks = append(slices.Clone(forget.Masks[:3]), map[string][]bool{models.SampleMask: {false}})

	const unsigned, segment = "did not sign", "segment 1 of 1"
	for name, c := range map[string]struct {
		change func(*keylessprover.Attempt)
		want   string
	}{
		"a mask in another block":      {requesting(1, forget), unsigned},
		"a mask in the other slot":     {requesting(0, swapped), unsigned},
		"a mask of another project":    {requesting(0, signedBy(elsewhere.trainer.ledger.Scheme, p.owners[0])), unsigned},
		"a mask under its own key":     {requesting(0, signedBy(l.Scheme, elsewhere.newOwner())), unsigned},
		"a wider mask than she signed": {requesting(0, wider), unsigned},
		"a replayed flip":              {requesting(0, flip), unsigned},
		"its own schedule":             {func(a *keylessprover.Attempt) { a.Plan.Seed = []byte("its own") }, segment},
		"steps in another order":       {func(a *keylessprover.Attempt) { r := a.Plan.Runs; r[0].First, r[1].First = r[1].First, r[0].First }, segment},
		"a run repeated":               {func(a *keylessprover.Attempt) { a.Plan.Runs[1].First = 0 }, segment},
		"a step left out":              {func(a *keylessprover.Attempt) { a.Plan.Runs[1].Steps-- }, segment},
		"a run from older weights":     {func(a *keylessprover.Attempt) { a.Plan.Runs[2].Start = a.Plan.Runs[1].Start }, segment},
	} {
		t.Run(name, func(t *testing.T) { testkit.Fails(t, p.judged(testkit.Must(p.bent(c.change))), c.want) })
	}

	_, err := p.bent(func(a *keylessprover.Attempt) {
		a.Work.States[0] = scheme.State{Rows: original.Rows, Secret: state.Secret}
	})
	testkit.Fails(t, err, "does not fit its statement") // a revived row opens no commitment

	honest, earlier := testkit.Must(p.bent(func(*keylessprover.Attempt) {})), p.storedKeylessRound(1)
	testkit.NoError(t, p.judged(honest))
	for name, c := range map[string]struct {
		change func(*keyless.Record)
		want   string
	}{
		"a segment dropped":          {func(r *keyless.Record) { r.Proofs = nil }, "its plan needs"},
		"a segment repeated":         {func(r *keyless.Record) { r.Proofs = slices.Repeat(r.Proofs, 2) }, "its plan needs"},
		"a segment of another round": {func(r *keyless.Record) { r.Proofs = earlier.Proofs }, segment},
		"consents in another order":  {func(r *keyless.Record) { slices.Reverse(r.Consents) }, unsigned},
		"consents of another round":  {func(r *keyless.Record) { r.Consents = earlier.Consents }, unsigned},
		"a consent dropped":          {func(r *keyless.Record) { r.Consents = r.Consents[1:] }, "its plan needs"},
		"the last model again": {func(r *keyless.Record) {
			r.Commitments[len(r.Commitments)-1] = earlier.Commitments[len(earlier.Commitments)-1]
		}, unsigned},
		"a commitment more":             {func(r *keyless.Record) { r.Commitments = append(r.Commitments, r.Commitments[0]) }, "its plan needs"},
		"no commitment":                 {func(r *keyless.Record) { r.Commitments = nil }, "fewer commitments"},
		"a commitment that is no point": {func(r *keyless.Record) { r.Commitments[0] = keyless.Point{} }, "not a compressed point"},
		"no retraining":                 {func(r *keyless.Record) { r.From = []int{1} }, "reuses a model"},
		"a new seed":                    {func(r *keyless.Record) { r.VRF = ecvrf.Prove([32]byte{1}, nil) }, "first round fixed the seed"},
		"the last round again":          {func(r *keyless.Record) { *r = *earlier }, "calls itself round 1"},
	} {
		r := *honest
		r.Commitments, r.Consents = slices.Clone(r.Commitments), slices.Clone(r.Consents)
		c.change(&r)
		t.Run(name, func(t *testing.T) { testkit.Fails(t, p.judged(&r), c.want) })
	}
	honest.Proofs = earlier.Proofs
	refused(t, p.auditWith(ledger.Body{Round: honest}), segment)
}

func TestAKeylessFirstRoundStartsFromTheEnrolledRows(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4)
	s, block := p.trainer.ledger.Scheme, p.trainer.ledger.Owners[0].Block(0)
	rows := slices.Clone(p.tables[0])
	slices.Reverse(rows)
	other, _, err := s.Commit(block, rows)
	testkit.NoError(t, err)
	testkit.Fails(t, s.Check(block, other), "not those that she committed to")
	testkit.Fails(t, p.judged(testkit.Must(p.bent(func(a *keylessprover.Attempt) { a.Work.States[0] = other }))), "rows that she enrolled")

	_, err = p.bent(func(a *keylessprover.Attempt) {
		a.Plan.VRF = ecvrf.Prove([32]byte{1}, p.trainer.ledger.VRFInput(a.Plan.Pulse))
		testkit.Fails(t, p.judged(&keyless.Record{Header: a.Plan.Header}), "not the verifiable one")
		a.Work.States[0].Rows[0].Features[0] = 1 // just beyond its format
	})
	if !errors.Is(err, ir.ErrUnsatisfied) {
		t.Errorf("a row out of range gives %v", err)
	}
	testkit.Fails(t, s.Check(block, p.trainer.state.Owners[0].States[0]), "cannot be proved")
}

// A slice that is not trained again has no slot, so all that a trainer can do with its request is to
// break the receipt.
func TestAKeylessRequestCannotBeAppliedWithoutRetraining(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, logistic.Spec(testkit.Minibatches, "sample", "protocol: {block_rows: 2, slices: 2}"), 4)
	p.round()
	p.ask(0, "forget: [{rows: [1]}]")
	late := testkit.Must(p.bent(func(a *keylessprover.Attempt) {
		a.Plan.From[0] = 1
		a.Plan = testkit.Must(a.Plan.NewPlan(a.Plan.Header, 1000))
	}))
	all := testkit.Must(p.bent(func(*keylessprover.Attempt) {}))
	all.From = late.From
	testkit.Fails(t, p.judged(all), "its plan needs")
	testkit.NoError(t, p.trainer.publish(ledger.Body{Round: late}, p.trainer.state))
	_, err := p.owners[0].Check(t.Context(), nil)
	refused(t, err, "does not keep it")
}

func TestTheOrderOfAdmissionLeavesAKeylessScheduleAlone(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec)
	packages := [][]byte{testkit.Must(p.joinNew(4)), testkit.Must(p.joinNew(3))}
	q := p.clone(t)
	for i := range packages {
		testkit.Must(p.trainer.Admit(packages[i]))
		testkit.Must(q.trainer.Admit(packages[1-i]))
	}
	a, b := p.keylessAttempt().Plan.Runs[0], q.keylessAttempt().Plan.Runs[0]
	if !slices.EqualFunc(a.Batches(), b.Batches(), slices.Equal) {
		t.Error("the steps have other rows")
	}
}
