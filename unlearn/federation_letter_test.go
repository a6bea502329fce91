package unlearn

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// The fixture is a federation of generated rows that version 1 wrote, with its coordinator's first
// letter. The letter of version 2 is for the same round.
func TestLettersOfEachVersionAreRecognised(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testkit.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "v1-federation"))))
	o := testkit.Must(OpenOwner(filepath.Join(dir, "owner0")))
	defer o.Close()
	o.ledgerAfterSync(t)
	p := &participant{Owner: o, options: ServeOptions{Exchange: filepath.Join(dir, "exchange")}}
	_, err := p.inbox().await(patience(t))
	testkit.Fails(t, err, "the coordinator", "version 1", "upgrade")

	testkit.NoError(t, os.Rename(filepath.Join(dir, "letter-v2"), p.inbox().path))
	if m := testkit.Must(p.inbox().await(patience(t))); m.Round != 1 || len(m.Commitments) != 1 {
		t.Errorf("got %+v", m)
	}
}

func TestEachSideNamesAPartyWithOtherLetters(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1, 1)
	l, exchange := p.trainer.ledger, p.path("exchange")
	o := p.owners[slices.IndexFunc(p.owners, func(o *Owner) bool { return o.secret().Public() == l.Owners[0].Owner })]
	o.ledgerAfterSync(t)
	hers := (&participant{Owner: o, options: ServeOptions{Exchange: exchange}}).inbox()

	failed := make(chan error, 1)
	go func() {
		_, err := p.trainer.Round(patience(t), RoundOptions{Exchange: exchange})
		failed <- err
	}()
	// She acts as version 1 does: she answers what is in its mailbox.
	testkit.Must(hers.await(patience(t)))
	var probe letter
	testkit.Must(o.receive(testkit.Must(os.ReadFile(firstMailbox(hers.path))), probe.describerOf(firstLetterVersion, l)))
	answer := ownerSign(o.secret(), codec.Encode(probe.describerOf(firstLetterVersion, l)))
	testkit.NoError(t, post(firstMailbox(mailbox(exchange, "from", o.secret().Public())), answer, l.Genesis.Recipient))
	testkit.Fails(t, <-failed, "owner "+o.Key()[:16], "version 1", "upgrade")

	// Neither the probe nor a letter without the coordinator's signature stops her.
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	send := func(path string, signed []byte) {
		testkit.NoError(t, post(path, signed, o.identity.Recipient().String()))
	}
	sign := func(data []byte) []byte { return ledger.Sign(p.trainer.signingKey(), exchangeTag, l.Project, data) }
	later := codec.Encode(probe.describerOf(letterVersion+1, l))
	send(firstMailbox(hers.path), sign(codec.Encode(probe.describerOf(firstLetterVersion, l))))
	send(hers.path, later)
	_, err := hers.await(stopped)
	testkit.Fails(t, err, "stopped while waiting")
	send(hers.path, sign(later))
	_, err = hers.await(stopped)
	testkit.Fails(t, err, "the coordinator", "version 3", "upgrade")
}

// rehearsal is an owner and the letters of a coordinator that a test may change.
type rehearsal struct {
	*participant
	first letter
}

func newRehearsal(t *testing.T, p *project) rehearsal {
	t.Helper()
	a := p.attempt()
	weights := testkit.Must(round.NewSession(a.Plan, a.Secrets)).Openings[a.Plan.Epochs()[0].Weights]
	first := weightsLetter(0, weights)
	first.Round, first.VRF = a.Record.Number, a.Record.VRF
	return rehearsal{&participant{Owner: p.owners[0], options: ServeOptions{Exchange: p.path("exchange")}}, first}
}

// start begins a new session, and returns an honest letter for its second step.
func (r rehearsal) start(ctx context.Context) (letter, error) {
	r.first.Session = scheme.NewSeed()
	_, err := r.answer(ctx, &r.first)
	second := r.first
	second.Step = 1
	return second, err
}

func TestSheAnswersOnlyWeightsThatOpenTheirCommitment(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1, 1)
	r := newRehearsal(t, p)
	answers := mailbox(p.path("exchange"), "from", r.secret().Public())
	silent := func(m letter) {
		t.Helper()
		_ = os.Remove(answers)
		_, err := r.answer(t.Context(), &m)
		refused(t, err, "weights")
		if _, err := os.Stat(answers); err == nil {
			t.Error("she answered")
		}
	}
	first := r.first
	first.Values = testkit.Bumped(first.Values, 0)
	silent(first)
	for _, change := range []func(*letter){
		func(m *letter) { m.Values = testkit.Bumped(m.Values, 0) },
		func(m *letter) { m.Values = m.Values[1:] },
		func(m *letter) { m.Values = nil },
		func(m *letter) { m.Commitments = nil },
	} {
		second := testkit.Must(r.start(t.Context()))
		change(&second)
		silent(second)
	}

	// The round's statement must then hold that same commitment.
	second := testkit.Must(r.start(t.Context()))
	testkit.Must(r.answer(t.Context(), &second))
	slot := slices.Index(r.session.Fresh, r.session.Plan.Epochs()[1].Weights)
	_, err := r.answer(t.Context(), &letter{Step: 2, Commitments: testkit.Bumped(r.session.Commitments(), slot)})
	refused(t, err, "changed a commitment")
}

func TestSheStopsAnsweringACoordinatorThatProvesNothing(t *testing.T) {
	t.Parallel()
	r := newRehearsal(t, newProject(t, federatedSpec, 1, 1))
	notices := 0
	r.options.Notice = func(string) { notices++ }
	for range maxAbandoned {
		testkit.Must(r.start(t.Context())) // public weights alone do not count
		second := testkit.Must(r.start(t.Context()))
		testkit.Must(r.answer(t.Context(), &second))
	}
	_, err := r.start(t.Context())
	testkit.Fails(t, err, "abandoned 3 sessions")
	if notices != maxAbandoned-1 {
		t.Errorf("she was told %d times", notices)
	}
}
