package unlearn

import (
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// cheat bends an honest round at up to three points. Every proof in it is real.
type cheat struct {
	plan   func(a *prover.Attempt)
	before func(s *round.Session, job int)
	record func(r *keyed.Record)
}

// forge returns the error of a circuit that refuses the witness, or else the audit's.
func (p *project) forge(c cheat) error {
	a := p.attempt()
	if c.plan != nil {
		c.plan(a)
	}
	s := testkit.Must(round.NewSession(a.Plan, a.Secrets))
	for job := range s.Jobs {
		if c.before != nil {
			c.before(s, job)
		}
		if err := s.Rehearse(job); err != nil {
			return err
		}
	}
	a.Record.Commitments = s.Commitments()
	pool := testkit.Must(a.NewPool(p.Context(), RoundOptions{}.proving()))
	var err error
	if a.Record.Proved, err = pool.ProveOwn(p.Context(), s, testkit.Must(s.Bind(a.Record.Commitments)), round.Coordinator); err != nil {
		return err
	}
	if c.record != nil {
		c.record(a.Record)
	}
	return p.auditWith(ledger.Body{Round: a.Record})
}

// auditWith signs an entry onto a copy of the ledger, past the trainer's own check.
func (p *project) auditWith(body ledger.Body) error {
	dir, l := p.TempDir(), p.trainer.ledger
	testkit.NoError(p, os.CopyFS(dir, os.DirFS(p.path("ledger"))))
	testkit.Write(p, dir, ledger.EntryName(len(l.Hashes)), l.Next(p.trainer.signingKey(), body))
	_, err := Audit(p.Context(), dir, AuditOptions{Trust: devTrust})
	return err
}

func unprovable(t testing.TB, err error, reason string) {
	t.Helper()
	if testkit.Fails(t, err, reason); !errors.Is(err, ir.ErrUnsatisfied) {
		t.Errorf("%q is not the circuit's refusal", err)
	}
}

func firstJob(p *round.Plan, circuit string) int {
	return slices.IndexFunc(p.Jobs, func(j round.Job) bool { return j.Circuit == circuit })
}

// atTraining acts once the apply jobs are done.
func atTraining(act func(s *round.Session, job int)) func(*round.Session, int) {
	return func(s *round.Session, job int) {
		if job == firstJob(s.Plan, round.Train) {
			act(s, job)
		}
	}
}

func (p *project) storedRound(number int) *keyed.Record {
	name := ledger.EntryName(slices.Index(p.trainer.ledger.Hashes, p.trainer.ledger.Rounds[number-1].Hash))
	return testkit.Must(p.trainer.ledger.ParseEntry(p.read("ledger/" + name))).Round.(*keyed.Record)
}

func TestACheatingTrainerIsCaught(t *testing.T) {
	t.Parallel()
	// One owner with one block: rows 1 to 4. Round 1 forgot row 2 and relabelled row 1.
	p := newRealProject(t, basicSpec, 4)
	original := p.trainer.state.Owners[0].States[0]
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	relabel := testkit.Must(p.trainer.pending(p.owners[0].secret().Public())).Blocks[0].Full
	p.round()
	elsewhere := newRealProject(t, basicSpec, 4)
	elsewhere.round()
	testkit.NoError(t, p.forge(cheat{}))

	const wrongRows, wrongProof = "not the rows that the owners committed", "does not hold"
	replan := func(a *prover.Attempt) { a.Plan = testkit.Must(round.NewPlan(a.Plan.Context, a.Plan.Header, 1000)) }
	withRow := func(index int, row func(s *round.Session) models.Row) cheat {
		return cheat{before: atTraining(func(s *round.Session, _ int) { s.Rows[index] = row(s) })}
	}
	unmasked := withRow(2, func(*round.Session) models.Row { return original.Rows[1] })
	for name, c := range map[string]struct {
		cheat
		want string
	}{
		"training on an unmasked row": {unmasked, wrongRows},
		"swapping two rows":           {cheat{before: atTraining(func(s *round.Session, _ int) { s.Rows[3], s.Rows[4] = s.Rows[4], s.Rows[3] })}, wrongRows},
		"repeating a row":             {withRow(3, func(s *round.Session) models.Row { return s.Rows[4] }), wrongRows},
		"dropping a row":              {withRow(3, func(s *round.Session) models.Row { return s.Rows[2] }), wrongRows},
		"starting from the old weights": {cheat{before: atTraining(func(s *round.Session, job int) {
			old := p.model().Checkpoints[0][0]
			s.Openings[s.Jobs[job].Slots.Before] = &old
		})}, "proof 2 (train): the proof " + wrongProof},
		"skipping a step":    {cheat{plan: func(a *prover.Attempt) { a.Plan.Jobs[3].Slots.Before = a.Plan.Jobs[2].Slots.Before }}, "proof 4 (train)"},
		"leaving a step out": {cheat{record: func(r *keyed.Record) { r.Proved = r.Proved[:len(r.Proved)-1] }}, "fewer proofs"},
		"reordering steps":   {cheat{plan: func(a *prover.Attempt) { jobs := a.Plan.Jobs; jobs[1].Rows, jobs[2].Rows = jobs[2].Rows, jobs[1].Rows }}, wrongProof},
		"its own schedule": {cheat{plan: func(a *prover.Attempt) {
			a.Plan.Seed = []byte("a seed of its choice")
			replan(a)
		}}, wrongProof},
		"its own VRF key":        {cheat{record: func(r *keyed.Record) { r.VRF = ecvrf.Prove([32]byte{1}, p.trainer.ledger.VRFInput(r.Pulse)) }}, "not the verifiable one"},
		"reviving the old state": {cheat{plan: func(a *prover.Attempt) { a.Secrets.States[0] = original }}, "proof 1 (apply)"},
		"a relabel under its own key": {cheat{plan: func(a *prover.Attempt) {
			sybil := elsewhere.owners[0].secret()
			a.Plan.Blocks[0].Key, _ = sybil.Public().Point()
			r := scheme.Request{Round: 2, Masks: relabel.Masks}
			testkit.Must(p.trainer.ledger.Scheme.Sign(sybil, p.trainer.ledger.Owners[0].Block(0), a.Secrets.States[0], &r))
			a.Secrets.Requests[0] = r
		}}, "proof 1 (apply)"},
		"a replayed relabel, proved for its old round": {cheat{plan: func(a *prover.Attempt) { a.Plan.Number, a.Secrets.Requests[0] = 1, relabel }}, "proof 1 (apply)"},
		"a zero pad": {cheat{before: func(s *round.Session, job int) {
			if unmasked.before(s, job); job < 2 {
				s.Open(s.Jobs[job].Slots.Pad, field.Ints(0))
			}
		}}, "the value zero"},
		"a pad mended after the challenge": {cheat{before: unmasked.before, record: func(r *keyed.Record) {
			u := &r.Proved[1].Results[0]
			u.Square(&r.Proved[0].Results[0])
			for _, other := range r.Proved[2:] {
				u.Div(u, &other.Results[0])
			}
		}}, "proof 2 (train)"},
		"a proof from another round":   {cheat{record: func(r *keyed.Record) { r.Proved = p.storedRound(1).Proved }}, wrongProof},
		"a proof from another project": {cheat{record: func(r *keyed.Record) { r.Proved = elsewhere.storedRound(1).Proved }}, wrongProof},
		"the last round again":         {cheat{record: func(r *keyed.Record) { *r = *p.storedRound(1); r.Number = 2 }}, wrongProof},
		"reusing the last model":       {cheat{record: func(r *keyed.Record) { r.From, r.Commitments, r.Proved = []int{1}, nil, nil }}, "none to reuse"},
	} {
		t.Run(name, func(t *testing.T) { refused(t, p.forge(c.cheat), c.want) })
	}

	request := func(r scheme.Request) cheat {
		return cheat{plan: func(a *prover.Attempt) { a.Secrets.Requests[0] = r }}
	}
	for name, c := range map[string]struct {
		cheat
		want string
	}{
		"an unsigned relabel":      {request(scheme.Request{Round: 2, Masks: relabel.Masks}), "signature"},
		"an unsigned drop":         {request(scheme.Request{Masks: []map[string][]bool{{"sample": {false}}}}), "signature"},
		"an unsigned feature mask": {request(scheme.Request{Masks: []map[string][]bool{{"feature": {true, false, true}}}}), "signature"},
		"a replayed relabel":       {request(relabel), "in the round that it names"},
		"a redated relabel":        {request(scheme.Request{Round: 2, Masks: relabel.Masks, Seal: relabel.Seal}), "signature"},
		"a shortened block": {cheat{plan: func(a *prover.Attempt) {
			a.Plan.Blocks[0].Rows--
			replan(a)
		}}, "an unused slot holds no row"},
		"a row in a padding slot": {withRow(0, func(*round.Session) models.Row { return original.Rows[1] }), "weight zero"},
	} {
		t.Run(name, func(t *testing.T) { unprovable(t, p.forge(c.cheat), c.want) })
	}
}

func TestFalseEnrolmentsFailTheAudit(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4)
	l := p.trainer.ledger
	refused(t, p.auditWith(ledger.Body{Enrolment: l.Owners[0].Enrolment}), "enrolled already")
	testkit.Must(p.joinNew(6))
	for want, spoil := range map[string]func(e *ledger.Enrolment){
		"owner's signature": func(e *ledger.Enrolment) { e.Blocks[1].Rows-- },
		"for this project":  func(e *ledger.Enrolment) { e.Blocks = e.Blocks[:1] },
		"enrolled twice": func(e *ledger.Enrolment) {
			e.Blocks[1] = e.Blocks[0]
			e.Signature = p.owners[1].secret().Sign(e.Message(l.Project))
		},
	} {
		e := p.owners[1].state.Enrolment
		e.Blocks = slices.Clone(e.Blocks)
		spoil(&e)
		refused(t, p.auditWith(ledger.Body{Enrolment: &e}), want)
	}
}

func TestAnIgnoredRequestIsProvable(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4)
	p.ask(0, "forget: [{rows: [2]}]")
	testkit.NoError(t, os.RemoveAll(p.trainer.path(requestsDir)))
	p.round()
	status, err := p.owners[0].Check(t.Context(), nil)
	refused(t, err, "broke that promise")
	_, err = testkit.Must(p.audit()).CheckReceipt(testkit.Must(os.ReadFile(status.Receipt)), nil)
	refused(t, err, "does not keep it")
	_, err = p.owners[0].Confirm(t.Context())
	refused(t, err)
	// Without a receipt she still sees it.
	testkit.NoError(t, os.Remove(status.Receipt))
	_, err = p.owners[0].Check(t.Context(), nil)
	refused(t, err, "has not taken effect")
}

func TestAForkOrARollbackShows(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4)
	other := p.clone(t)
	p.round()
	head := testkit.Must(p.owners[0].Check(t.Context(), nil)).Head
	p.owners[0].Ledger = other.path("ledger")
	for range 2 { // first it is shorter, and then it has another round
		_, err := p.owners[0].Check(t.Context(), nil)
		refused(t, err, "forked or rolled back")
		_, err = Audit(t.Context(), other.path("ledger"), AuditOptions{Trust: devTrust, Head: head})
		refused(t, err, "forked or rolled back")
		other.round()
	}
}
