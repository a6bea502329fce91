package unlearn

import (
	"fmt"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

func (p *project) keylessScheme() *keyless.Scheme { return p.trainer.ledger.Scheme.(*keyless.Scheme) }

// collusion is a project with one block, which its trainer has admitted unchecked. The block's first
// row is sound, and the second is the suspect.
type collusion struct {
	*project
	sound, suspect sumcheck.Row
}

func newCollusion(t *testing.T, change func(cells []int64) []int64) *collusion {
	t.Helper()
	spec := logistic.Spec("optimizer: msgd, batch: 2, learning_rate: 0.5, epochs: 1", "feature", "protocol: {block_rows: 2}")
	p := newKeylessProject(t, spec)
	cells := p.keylessScheme().EncodeRow(models.Row{Features: []float64{0.5, 0.25, 1, 0}, Labels: []float64{1}})
	c := &collusion{project: p, sound: sumcheck.Commit(cells, field.Random())}
	c.suspect = sumcheck.Commit(ir.Vector{Small: change(slices.Clone(cells.Small))}, field.Random())

	points := []keyless.Point{c.sound.Commitment.Bytes(), c.suspect.Commitment.Bytes()}
	state := domain.Element("zkuc/block-state/1", codec.Encode(func(c *codec.Codec) {
		codec.List(c, &points, func(point *keyless.Point) { c.Fixed(point[:]) })
	}))
	owner := p.newOwner().secret()
	e := &ledger.Enrolment{Owner: owner.Public(), Blocks: []ledger.EnrolledBlock{{Number: 1, Rows: len(points), State: state}}}
	e.Signature = owner.Sign(e.Message(p.trainer.ledger.Project))
	testkit.Must(p.trainer.stage(ledger.Body{Enrolment: e}))
	return c
}

// story is what a first round's proof says of the suspect row. The record has it as it was enrolled.
type story struct {
	// formed stands for it in the form statement, and applied in the apply statement.
	formed, applied sumcheck.Row
	// form is the circuit of the form statement, or nil to leave that out.
	form *sumcheck.Circuit
}

func (c *collusion) truth() story {
	form := testkit.Must(c.keylessScheme().Compiled(keyless.Form))
	return story{formed: c.suspect, applied: c.suspect, form: form}
}

// prove makes the first round without package prover, which would refuse to. The round has one run,
// so each statement reads only what the earlier ones give.
func (c *collusion) prove(s story) (*keyless.Record, error) {
	work := scheme.Work{VRFSecret: c.trainer.derive("vrf-key")}
	plan := testkit.Must(c.trainer.prover.Plan(work)).(*keylessprover.Attempt).Plan
	block, rows := plan.Blocks[0], make([]sumcheck.Row, len(plan.Table))
	for i, values := range plan.InitialRows() {
		rows[plan.Initial.At(i)] = sumcheck.Commit(values, field.Element{})
	}
	request := sumcheck.Commit(plan.Bits(block.Rows, scheme.Request{})[keyless.Forget][0], field.Random())
	rows[block.Requests[keyless.Forget].First], rows[block.Before.At(0)] = request, c.sound

	var witnesses []*sumcheck.Witness
	for _, part := range testkit.Must(plan.Segments())[0].Parts() {
		circuit, suspect := testkit.Must(plan.Compiled(part.Circuit)), s.applied
		if part.Circuit == keyless.Form {
			circuit, suspect = s.form, s.formed
		}
		if circuit == nil {
			continue
		}
		rows[block.Before.At(1)] = suspect
		witness, err := solveInto(rows, circuit, part)
		if err != nil {
			return nil, err
		}
		witnesses = append(witnesses, witness)
	}

	rows[block.Before.At(1)] = c.suspect
	r := &keyless.Record{Header: plan.Header}
	for _, ref := range plan.Fresh {
		plan.Table[ref] = rows[ref].Commitment.Bytes()
		r.Commitments = append(r.Commitments, plan.Table[ref])
	}
	contexts := plan.Contexts(r)
	slot := plan.Slots(contexts, testkit.Must(plan.Parsed()))[0]
	proof, err := sumcheck.Prove(contexts.Segment(0), witnesses...)
	r.Consents = []keyless.Consent{slot.ProveZero([]field.Element{request.Blinder}, scheme.NewSeed())}
	r.Proofs = [][]byte{proof}
	return r, err
}

// solveInto reads a part's inputs from the table, and writes its outputs there.
func solveInto(table []sumcheck.Row, circuit *sumcheck.Circuit, part *keyless.Part) (*sumcheck.Witness, error) {
	job := sumcheck.Job{Runs: part.Runs, Rows: map[string][]sumcheck.Row{}}
	for name, refs := range part.Inputs {
		for _, ref := range refs {
			job.Rows[name] = append(job.Rows[name], table[ref])
		}
	}
	for _, decay := range part.Public {
		job.Inputs = append(job.Inputs, map[string]ir.Vector{ports.Decay: {Wide: []field.Element{decay}}})
	}
	witness, err := circuit.Solve(job)
	if err != nil {
		return nil, err
	}
	for name, refs := range part.Outputs {
		for i, ref := range refs {
			table[ref] = witness.Output(name)[i]
		}
	}
	return witness, nil
}

// laxForm has the form circuit's name and input, and checks only the keep bit.
func laxForm(width, keep int) *sumcheck.Circuit {
	b := frontend.New(keyless.Form)
	row := b.Committed(ports.Rows, frontend.Field(), "nothing", 1, width)
	row.Slice(1, keep, keep+1).Require(frontend.Bit(), "a row is kept or not")
	return testkit.Must(sumcheck.Compile(testkit.Must(b.Compile()), sumcheck.Options{}))
}

func TestAColludingOwnerAndTrainerCannotEnrolAMalformedRow(t *testing.T) {
	t.Parallel()
	const u, red, green, keep, knowsU = 0, 2, 3, 5, 6
	honest := newCollusion(t, func(cells []int64) []int64 { return cells })
	testkit.NoError(t, honest.judged(testkit.Must(honest.prove(honest.truth()))))

	setting := func(at int, value int64) func([]int64) []int64 {
		return func(cells []int64) []int64 { return slices.Replace(cells, at, at+1, value) }
	}
	one := honest.sound.Values.Small[red]
	for name, fault := range map[string]struct {
		change func([]int64) []int64
		reason string
	}{
		"a value beyond its format":   {setting(u, one), "a feature fits its format"},
		"two categories":              {setting(green, one), "at most one category"},
		"a value under a cleared bit": {setting(knowsU, 0), "a forgotten cell is zero"},
		"a value beyond the width":    {func(cells []int64) []int64 { return append(cells, 1) }, "rows of 9 values"},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCollusion(t, fault.change)
			truth := c.truth()
			_, err := c.prove(truth)
			testkit.Fails(t, err, fault.reason)

			// No circuit opens a row that is too wide, so the nearest that fits has to stand in for it.
			fitting := sumcheck.Commit(c.suspect.Values.Slice(0, c.keylessScheme().RowWidth()), c.suspect.Blinder)
			twin := sumcheck.Commit(c.sound.Values, c.suspect.Blinder)
			lax := laxForm(fitting.Values.Len(), keep)
			for lie, told := range map[string]story{
				"no form statement":        {applied: fitting},
				"a laxer form circuit":     {form: lax, formed: fitting, applied: fitting},
				"the form of a sound twin": {form: truth.form, formed: twin, applied: fitting},
			} {
				t.Run(lie, func(t *testing.T) { testkit.Fails(t, c.judged(testkit.Must(c.prove(told))), "segment 1 of 1") })
			}
		})
	}
}

func TestEachSegmentHoldsOnlyInItsOwnPlace(t *testing.T) {
	t.Parallel()
	// A large decay makes runs of two steps. So two segments apply a block each, and two prove a run each.
	const training = "optimizer: msgd, batch: 2, learning_rate: 0.5, weight_decay: 0.01, epochs: 2"
	p := newKeylessProject(t, logistic.Spec(training, "sample", "protocol: {block_rows: 2}"), 4)
	p.keylessScheme().SegmentCost = 1
	earlier := p.storedKeylessRound(p.round().Number)
	p.matchesPlainKeylessTraining()
	unbent := func(*keylessprover.Attempt) {}
	honest, retried := testkit.Must(p.bent(unbent)), testkit.Must(p.bent(unbent))
	const segments = 4
	if len(earlier.Proofs) != segments || len(honest.Proofs) != segments {
		t.Fatalf("the rounds have %d and %d segments", len(earlier.Proofs), len(honest.Proofs))
	}
	refuses := func(name string, proofs [][]byte, want string) {
		r := *honest
		r.Proofs = proofs
		t.Run(name, func(t *testing.T) { testkit.Fails(t, p.judged(&r), want) })
	}
	for i, proof := range honest.Proofs {
		place, alike := fmt.Sprintf("segment %d of %d", i+1, segments), i^1
		replaced := func(other ...[]byte) [][]byte { return slices.Replace(slices.Clone(honest.Proofs), i, i+1, other...) }
		refuses(place+" dropped", replaced(), "its plan needs")
		refuses(place+" left empty", replaced([]byte{}), place)
		refuses(place+" given twice", replaced(proof, proof), "its plan needs")
		refuses(place+" repeats its like", replaced(honest.Proofs[alike]), place)
		refuses(place+" from another round", replaced(earlier.Proofs[i]), place)
		refuses(place+" from another attempt", replaced(retried.Proofs[i]), place)
		for later := i + 1; later < segments; later++ {
			swapped := replaced(honest.Proofs[later])
			swapped[later] = proof
			refuses(fmt.Sprint(place, " swapped with ", later+1), swapped, place)
		}
	}
	testkit.NoError(t, p.judged(honest))

	// The cut is not the trainer's to choose: an auditor has the protocol's bound.
	_, err := p.audit()
	refused(t, err, "its plan needs")
}
