package unlearn

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

var beaconSpec = []byte(strings.Replace(string(basicSpec), "block_rows: 4", "block_rows: 4, beacon: quicknet, enrolment: open", 1))

// enrolmentFor makes a package that names a pulse, whatever the time.
func (p *project) enrolmentFor(pulse int) []byte {
	o := p.newOwner()
	o.now = clockAt(drand.Time(pulse - 2))
	return testkit.Must(p.join(o, synthetic.Rows(p.spec, 3, uint64(pulse)), JoinOptions{PulseDelay: 4 * time.Second}))
}

// admitAt admits a package by a clock that stands just before a pulse.
func (p *project) admitAt(pulse int, message []byte) error {
	p.trainer.now = clockAt(drand.Time(pulse - 1))
	_, err := p.trainer.Admit(message)
	return err
}

func aPulseACenturyAheadStopsNothing(t *testing.T, start starter) {
	pulses := testkit.ReadShared(t, "formats", "drand", "quicknet.json")
	p := start(t, beaconSpec)
	testkit.NoError(t, p.admitAt(123, p.enrolmentFor(123)))
	far := drand.After(time.Date(2126, 1, 1, 0, 0, 0, 0, time.UTC))
	message := p.enrolmentFor(far)
	refused(t, p.admitAt(123, message), "2126", "within 7 days")
	_, err := p.join(p.newOwner(), p.tables[0], JoinOptions{PulseDelay: 8 * day})
	testkit.Fails(t, err, "7 days")

	// The first release admitted it, and took her request.
	testkit.NoError(t, p.admitAt(far, message))
	p.ask(1, "forget: [{rows: [1]}]")
	p.trainer.now = time.Now
	_, err = p.trainer.Round(t.Context(), RoundOptions{Pulses: pulses})
	testkit.Fails(t, err, "zkuc trainer dismiss", p.owners[1].Key()[:16])
	testkit.Must(p.trainer.Dismiss(p.owners[1].Key()[:16]))
	p.reopenTrainer()
	testkit.Must(p.trainer.Round(t.Context(), RoundOptions{Pulses: pulses}))
	p.matchesPlainTraining()
	report, status := testkit.Must(p.audit()), testkit.Must(p.check(1, nil))
	if len(report.Dismissed) != 1 || !status.Dismissed || status.Receipts[0].State != "moot" {
		t.Errorf("got %+v and %+v", report, status)
	}

	// Rows that a round has used cannot be dropped that way, and she cannot be put back.
	_, err = p.trainer.Dismiss(p.owners[0].Key())
	testkit.Fails(t, err, "no round has used")
	refused(t, p.auditWith(ledger.Body{Dismissal: &ledger.Dismissal{Owner: p.owners[0].secret().Public()}}), "no round has used")
	refused(t, p.auditWith(ledger.Body{Enrolment: &p.owners[1].state.Enrolment}), "was dismissed")
}

func anEnrolmentAfterARequestShows(t *testing.T, start starter) {
	pulses := testkit.ReadShared(t, "formats", "drand", "quicknet.json")
	p := start(t, beaconSpec)
	testkit.NoError(t, p.admitAt(123, p.enrolmentFor(123)))
	testkit.Must(p.trainer.Round(t.Context(), RoundOptions{Pulses: pulses}))
	request, falseOwner := p.sign(0, "forget: [{rows: [1]}]"), p.enrolmentFor(1000)

	// It enrols between her receipt and the round, which its own software refuses.
	q := p.clone(t)
	q.trainer.now, q.owners[0].now = p.trainer.now, p.owners[0].now
	answer := testkit.Must(q.trainer.Accept(request))
	_, err := q.check(0, q.reissue(answer, func(r *receipt.Receipt) { r.Entries = 0 }))
	refused(t, err, "does not promise that nobody enrols")
	testkit.Must(q.check(0, answer.Receipt))
	undecided(t, q.admitAt(1000, falseOwner), "nobody enrols before round 2")
	q.bendAccepted(0, func(a *accepted) { a.Entries = 0 })
	testkit.NoError(t, q.admitAt(1000, falseOwner))
	status, err := q.check(0, nil)
	refused(t, err, "nobody would enrol before round 2")
	_, err = testkit.Must(q.audit()).CheckReceipt(q.read("owner0/receipts/*"), nil)
	refused(t, err, "nobody would enrol before round 2")
	if late := status.LateEnrolments; len(late) != 1 || !late[0].Witnessed {
		t.Errorf("got %+v", late)
	}

	// It reads her request, enrols, and only then answers. That cannot be refused, and is listed.
	testkit.NoError(t, p.admitAt(1000, falseOwner))
	p.owners[0].now = clockAt(drand.Time(1001))
	late := testkit.Must(p.check(0, testkit.Must(p.trainer.Accept(request)).Receipt)).LateEnrolments
	want := LateEnrolment{Owner: p.owners[1].Key(), Rows: 3, AfterRound: 1, PulseDue: drand.Time(1000)}
	if listed := testkit.Must(p.audit()).LateEnrolments; !slices.Equal(listed, []LateEnrolment{want}) || !slices.Equal(late, []SeenEnrolment{{LateEnrolment: want, AfterRequest: true}}) {
		t.Errorf("the audit lists %+v, and she %+v", listed, late)
	}
}

func aLaggingHostDoesNotLockHerOut(t *testing.T, start starter) {
	p := start(t, beaconSpec)
	testkit.NoError(t, p.admitAt(123, p.enrolmentFor(123)))
	host := httptest.NewServer(http.FileServer(http.Dir(p.path("ledger"))))
	defer host.Close()
	o, message := p.owners[0], p.enrolmentFor(200)
	o.Ledger, o.now = host.URL, clockAt(drand.Time(200).Add(10*time.Minute))
	testkit.Must(p.check(0, nil))
	testkit.NoError(t, p.admitAt(200, message)) // in time, and shown late
	testkit.Must(p.draft("forget: [{rows: [1]}]"))
	if warnings := strings.Join(testkit.Must(p.check(0, nil)).Warnings, "\n"); !strings.Contains(warnings, "was stale") {
		t.Errorf("she is warned of %q", warnings)
	}
}

func noRoundIsDueBeforeItsPulse(t *testing.T, start starter) {
	p := start(t, beaconSpec)
	testkit.Must(p.trainer.Admit(testkit.Must(p.join(p.newOwner(), synthetic.Rows(p.spec, 1, 9), JoinOptions{PulseDelay: 7 * day}))))
	p.trainer.DueWithin = 2 * day
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [1]}]")))
	if pulse := testkit.Must(p.trainer.Status()).PulseDue; !answer.Due.After(pulse) {
		t.Errorf("the round is promised by %v, and cannot run before %v", answer.Due, pulse)
	}
}
