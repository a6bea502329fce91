package unlearn

import (
	"context"
	"os"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

var federatedSpec = logistic.Spec("optimizer: bgd, batch: 3, max_rows: 12, learning_rate: 0.5, epochs: 2", logistic.Masks(), "protocol: {block_rows: 4, federated: true}")

func (p *project) federatedRound() error {
	group, ctx := errgroup.WithContext(p.Context())
	for _, o := range p.owners {
		p.pinKeys(o)
		group.Go(func() error {
			_, err := o.Serve(ctx, ServeOptions{Keys: p.path("keys"), Exchange: p.path("exchange")})
			return err
		})
	}
	group.Go(func() error {
		_, err := p.trainer.Round(ctx, RoundOptions{Exchange: p.path("exchange")})
		return err
	})
	return group.Wait()
}

func TestFederatedWeightsEqualCentralOnes(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 4, 3, 2)
	// A session that nobody answers leaves nothing in the way of the next.
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := p.trainer.Round(ctx, RoundOptions{Exchange: p.path("exchange")})
	testkit.Fails(t, err, "stopped while waiting")
	testkit.NoError(t, p.federatedRound())
	p.matchesPlainTraining()
	restore := p.backUp(0)
	p.sign(0, "forget: [{rows: [2]}]")
	p.sign(1, "forget: [{features: [u]}]")
	p.sign(2, p.flip(2, 1))
	testkit.NoError(t, p.federatedRound())
	p.matchesPlainTraining()
	p.everyOwnerIsContent()
	// Nobody else holds her rows, and yet an old backup can forget more.
	restore()
	p.sign(0, "forget: [{rows: [3]}]")
	testkit.NoError(t, p.federatedRound())
	p.matchesPlainTraining()
	p.everyOwnerIsContent()
	if slices.ContainsFunc(p.trainer.state.Owners, func(m member) bool { return m.States != nil }) || len(testkit.Must(os.ReadDir(p.path("exchange")))) > 0 {
		t.Error("the coordinator holds rows, or left letters behind")
	}
}

func TestPairwiseMasksCancelOnlyForOneLetter(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1, 1, 1)
	total := func(letters ...letter) (sum field.Element) {
		for i, o := range p.owners {
			_, party := o.ledgerAfterSync(t).Owner(o.secret().Public())
			mask := testkit.Must(o.pairwiseMask(party, &letters[i], 2))
			if sum.Add(&sum, &mask[1]); mask[1].IsZero() || mask[0] == mask[1] {
				t.Error("a mask hides nothing")
			}
		}
		return sum
	}
	same, singled := letter{Values: field.Ints(1)}, letter{Values: field.Ints(2)}
	if honest, probing := total(same, same, same), total(same, singled, same); !honest.IsZero() || probing.IsZero() {
		t.Error("the masks cancel for the wrong letters")
	}
}

func (o *Owner) ledgerAfterSync(t testing.TB) *ledger.Ledger {
	t.Helper()
	testkit.Must(o.enrolled(t.Context()))
	return o.ledger
}

// collude makes a federated round as if one party knew every secret. bend may change the
// coordinator's sum, given the owners' true ones, and before acts as in a cheat.
func (p *project) collude(bend func(sums [][]field.Element) [][]field.Element, before func(*round.Session, int)) error {
	a := p.attempt()
	for _, o := range p.owners {
		_, at := o.ledgerAfterSync(p).Owner(o.secret().Public())
		a.Secrets.States[at] = o.state.States[0]
	}
	s := testkit.Must(round.NewSession(a.Plan, a.Secrets))
	c := &coordinator{Trainer: p.trainer, attempt: a, session: s}
	for _, epoch := range a.Plan.Epochs() {
		var sums [][]field.Element
		for _, job := range epoch.Owners {
			before(s, job)
			testkit.NoError(p, s.Rehearse(job))
			if s.Jobs[job].Circuit == round.Share {
				sums = append(sums, s.Share(job))
			}
		}
		var answers []*letter
		for _, values := range bend(sums) {
			answers = append(answers, &letter{Values: values})
		}
		testkit.NoError(p, c.update(epoch, answers))
	}
	a.Record.Commitments = s.Commitments()
	statement, pool := testkit.Must(s.Bind(a.Record.Commitments)), testkit.Must(a.NewPool(p.Context(), RoundOptions{}.proving()))
	a.Record.Proved = make([]round.Proved, len(s.Jobs))
	for party := round.Coordinator; party < len(p.owners); party++ {
		for i, proved := range testkit.Must(pool.ProveOwn(p.Context(), s, statement, party)) {
			a.Record.Proved[s.JobsOf(party)[i]] = proved
		}
	}
	return p.auditWith(ledger.Body{Round: a.Record})
}

func TestAFalseGradientOrAMissingOwnerFailsTheAudit(t *testing.T) {
	aFalseGradientOrAMissingOwnerFailsTheAudit(t, toyTarget)
}

func aFalseGradientOrAMissingOwnerFailsTheAudit(t *testing.T, target backend.Target) {
	t.Parallel()
	p := newProjectOn(t, target, federatedSpec, 2, 2)
	honest, nothing := func(sums [][]field.Element) [][]field.Element { return sums }, func(*round.Session, int) {}
	testkit.NoError(t, p.collude(honest, nothing))
	refused(t, p.collude(func(sums [][]field.Element) [][]field.Element {
		return [][]field.Element{sums[0], testkit.Bumped(sums[1], 0)}
	}, nothing), "not the sum of the owners' gradients")
	refused(t, p.collude(func(sums [][]field.Element) [][]field.Element { return sums[:1] }, nothing), "not the sum of the owners' gradients")
	// She computes a true gradient of rows that she did not commit to.
	refused(t, p.collude(honest, func(s *round.Session, job int) {
		if job == firstJob(s.Plan, round.Accumulate) {
			s.Rows[1] = s.Rows[2]
		}
	}), "not the rows that the owners committed")
}
