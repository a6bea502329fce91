package unlearn

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

func (p *project) check(owner int, answer []byte) (*OwnerStatus, error) {
	return p.owners[owner].Check(p.Context(), answer)
}

func (p *project) read(pattern string) []byte {
	p.Helper()
	found := testkit.Must(filepath.Glob(p.path(pattern)))
	if len(found) != 1 {
		p.Fatalf("%s matches %v", pattern, found)
	}
	return testkit.Must(os.ReadFile(found[0]))
}

// ignoreRequests runs a round as if the trainer had accepted none.
func (p *project) ignoreRequests() {
	testkit.NoError(p, os.RemoveAll(p.trainer.path(requestsDir)))
	p.round()
}

// undecided requires an error that is no verdict against anyone.
func undecided(t testing.TB, err error, fragments ...string) {
	t.Helper()
	testkit.Fails(t, err, fragments...)
	if errors.Is(err, ErrInvalid) {
		t.Errorf("%q is a refusal", err)
	}
}

func clockAt(at time.Time) func() time.Time { return func() time.Time { return at } }

func aNewReceiptDoesNotHideABrokenOne(t *testing.T, start starter) {
	p := start(t, basicSpec, 4)
	message := p.sign(0, "forget: [{rows: [2]}]")
	testkit.Must(p.check(0, testkit.Must(p.trainer.Accept(message)).Receipt))
	p.ignoreRequests()
	// The same request again, and then a new one, each get a receipt for the next round.
	_, err := p.check(0, testkit.Must(p.trainer.Accept(message)).Receipt)
	refused(t, err, "receipt for round 1")
	status, err := p.check(0, testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [3]}]"))).Receipt)
	refused(t, err, "receipt for round 1")
	_, err = p.owners[0].Confirm(t.Context())
	refused(t, err, "receipt for round 1")
	if len(status.Receipts) != 3 || status.Receipts[0].State != "broken" || status.Receipt != status.Receipts[0].File {
		t.Fatalf("got %+v", status)
	}

	// Forgetting late does not undo it, until she puts the receipt away.
	p.round()
	_, err = p.check(0, nil)
	refused(t, err, "receipt for round 1", "in effect now")
	testkit.NoError(t, os.Remove(status.Receipt))
	p.everyOwnerIsContent()
}

func signingAgainDoesNotHideARoundThatPassedOverHer(t *testing.T, start starter) {
	p := start(t, basicSpec, 4)
	p.sign(0, "forget: [{rows: [2]}]")
	p.round()
	again := p.sign(0, "forget: [{rows: [3]}]")
	_, err := p.check(0, nil)
	refused(t, err, "round 1 has passed")
	// A receipt makes her wait, and does not make her vouch for that round.
	testkit.Must(p.check(0, testkit.Must(p.trainer.Accept(again)).Receipt))
	_, err = p.owners[0].Confirm(t.Context())
	refused(t, err, "round 1 used rows that she had asked to forget")
}

func aWaiverCountsOnlyIfItsReplacementIsOnTheLedger(t *testing.T, start starter) {
	p := start(t, basicSpec, 8)
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	second := p.sign(0, "forget: [{rows: [6]}]")
	declining := p.clone(t)
	answer, err := declining.trainer.Decline(second)
	declining.keptTheEarlierPromise(answer, err, "has promised her relabelling")
	testkit.Must(p.trainer.Accept(second)) // and its receipt is withheld
	promised, waiver := p.read("owner0/receipts/*"), p.read("trainer/waivers/*")
	for name, bend := range map[string]func(*accepted){
		"neither request":       func(a *accepted) { a.Blocks = nil },
		"half the replacement":  func(a *accepted) { a.Blocks = a.Blocks[1:] },
		"no promised relabel":   func(a *accepted) { a.Relabels = false },
		"the whole replacement": nil,
	} {
		q := p.clone(t)
		if bend != nil {
			q.bendAccepted(0, bend)
		}
		q.round()
		words, public := testkit.Must(q.audit()).CheckReceipt(promised, waiver)
		_, own := q.check(0, nil)
		if bend != nil {
			refused(t, public, "nor the replacement")
			refused(t, own, "broke that promise")
		} else if public != nil || own != nil {
			t.Errorf("%s: %q, %v, %v", name, words, public, own)
		}
	}
}

// keptTheEarlierPromise requires that a second request was refused, or without keys put off to round 2.
func (p *project) keptTheEarlierPromise(answer Acceptance, err error, why string) {
	p.Helper()
	switch {
	case hasKeys(p.trainer.ledger):
		refused(p, err, why, "after that round")
	case err != nil:
		refused(p, err, "is of version 1")
	case answer.Round != 2:
		p.Errorf("the second request is promised round %d", answer.Round)
	}
}

// bendAccepted changes what the trainer will apply for an owner.
func (p *project) bendAccepted(owner int, bend func(*accepted)) {
	key := p.owners[owner].secret().Public()
	a := testkit.Must(p.trainer.pending(key))
	bend(a)
	testkit.NoError(p, save(p.trainer.requestFile(key), a.describer(p.trainer.ledger)))
}

// resign lets an owner sign a request that her software would not.
func (p *project) resign(owner int, spoil func(*request)) []byte {
	o, l := p.owners[owner], p.trainer.ledger
	r := o.state.Requests[len(o.state.Requests)-1].request
	spoil(&r)
	r.Waiver.Signature = o.secret().Sign(r.waiver().Message(l.Project))
	return testkit.Must(sealed.To(ownerSign(o.secret(), codec.Encode(r.describer(l))), l.Genesis.Recipient))
}

func anOwnerCannotConvictAnHonestTrainer(t *testing.T, start starter) {
	p := start(t, basicSpec, 4)
	p.ask(0, "forget: [{rows: [1], features: [u]}]")
	p.ask(0, "forget: [{rows: [2], features: [u]}]")
	first, waiver := p.read("owner0/receipts/1.receipt"), p.read("trainer/waivers/*")
	p.sign(0, "forget: [{rows: [3], features: [u]}]")
	for _, spoil := range []func(*request){
		func(r *request) { r.Waiver.Replaces = r.Waiver.Replaces[1:] }, // it names only the second receipt
		func(r *request) { r.Waiver.Blocks = []receipt.Replacement{{Number: 1}} },
		func(r *request) { r.Sequence = 2 },
		func(r *request) { r.Round = 2 },
		func(r *request) { r.Version = 1 },
	} {
		q := p.clone(t)
		answer, err := q.trainer.Accept(p.resign(0, spoil))
		q.keptTheEarlierPromise(answer, err, "cannot replace")
	}
	p.round()

	// In the next round she uses the same numbers again.
	for sequence := 1; sequence <= 2; sequence++ {
		p.sign(0, fmt.Sprintf("forget: [{rows: [%d]}]", sequence))
		earlier, _ := p.trainer.pending(p.owners[0].secret().Public())
		testkit.Must(p.trainer.Accept(p.resign(0, func(r *request) {
			r.Sequence = sequence
			if earlier != nil {
				r.Waiver.Replaces = []ledger.Hash{earlier.id(p.trainer.ledger)}
			}
		})))
	}
	if len(contents(p.path("trainer/waivers"))) != 2 || !bytes.Equal(p.read("trainer/waivers/????????????????-2.waiver"), waiver) {
		t.Fatal("the first waiver was replaced")
	}
	testkit.Must(testkit.Must(p.audit()).CheckReceipt(first, waiver))
}

func aTrainerThatNeverRunsTheRoundFails(t *testing.T, start starter) {
	p := start(t, basicSpec, 4, 4)
	then := time.Now().Add(-31 * day).Truncate(time.Second)
	p.trainer.now, p.owners[0].now, p.owners[1].now = clockAt(then), clockAt(then), clockAt(then)
	p.ask(0, "forget: [{rows: [1]}]")
	p.sign(1, "forget: [{rows: [1]}]") // which gets no receipt

	// A replacement does not move the date.
	p.trainer.now, p.owners[0].now = clockAt(then.Add(29*day)), clockAt(then.Add(29*day))
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [2]}]")))
	testkit.Must(p.check(0, answer.Receipt))
	if due := then.Add(30 * day); !answer.Due.Equal(due) || !testkit.Must(p.trainer.Status()).Due.Equal(due) {
		t.Errorf("it is due at %v", answer.Due)
	}
	p.owners[0].now, p.owners[1].now = time.Now, time.Now
	_, err := p.check(0, nil)
	refused(t, err, "promised round 1 by")
	_, err = testkit.Must(p.audit()).CheckReceipt(p.read("owner0/receipts/1.receipt"), p.read("trainer/waivers/*"))
	refused(t, err, "promised round 1 by")
	p.sign(1, "forget: [{rows: [2]}]")
	_, err = p.check(1, nil)
	refused(t, err, "more than 30 days")

	p.trainer.DueWithin = 366 * day
	_, err = p.trainer.Accept(nil)
	testkit.Fails(t, err, "within 365 days")
}

// reissue is the trainer's answer to the first owner's request, with other terms.
func (p *project) reissue(answer Acceptance, spoil func(*receipt.Receipt)) []byte {
	l, identity := p.trainer.ledger, p.owners[0].identity
	r := testkit.Must(receipt.Parse(l, testkit.Must(sealed.Open(answer.Receipt, identity))))
	spoil(r)
	signed := r.Sign(l, p.trainer.signingKey())
	return testkit.Must(sealed.To(signed, identity.Recipient().String()))
}

func sheRefusesAReceiptThatPromisesLess(t *testing.T, start starter) {
	p := start(t, basicSpec, 4)
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [1]}]")))
	for _, c := range []struct {
		spoil func(*receipt.Receipt)
		want  string
	}{
		{func(r *receipt.Receipt) { r.Version = 1 }, "no due date"},
		{func(r *receipt.Receipt) { r.Due = r.Due.AddDate(100, 0, 0) }, "no due date within a year"},
		{func(r *receipt.Receipt) { r.Blocks = nil }, "something other"},
		{func(r *receipt.Receipt) { r.Round = 2 }, "later than her copy"},
	} {
		_, err := p.check(0, p.reissue(answer, c.spoil))
		testkit.Fails(t, err, c.want)
	}
	// One for a request that she does not know is kept, and is no reason to wait.
	testkit.Must(p.check(0, p.reissue(answer, func(r *receipt.Receipt) { r.Request, r.Blocks, r.Round = ledger.Hash{}, nil, 2 })))
	p.ignoreRequests()
	_, err := p.check(0, nil)
	refused(t, err, "has not taken effect")
}

func aReceiptGivenInAdvanceExcusesNothing(t *testing.T, start starter) {
	p := start(t, basicSpec, 4)
	answer := testkit.Must(p.trainer.Accept(p.sign(0, "forget: [{rows: [1]}]")))
	_, err := p.check(0, p.reissue(answer, func(r *receipt.Receipt) { r.Version, r.Sequence, r.Round, r.Blocks = 1, 2, 1_000_000, nil }))
	if !hasKeys(p.trainer.ledger) {
		testkit.Fails(t, err, "no due date")
	}
	p.sign(0, "forget: [{rows: [2]}]")
	p.ignoreRequests()
	_, err = p.check(0, nil)
	refused(t, err, "has not taken effect")
}

func TestAWaiverIsBounded(t *testing.T) {
	p := newProject(t, basicSpec, 4)
	p.sign(0, "forget: [{rows: [1]}]")
	_, err := p.trainer.Accept(p.resign(0, func(r *request) { r.Waiver.Replaces = make([]ledger.Hash, maxReplaced+1) }))
	refused(t, err, "too many requests")
}

func TestADraftOutlastsAFailedCheck(t *testing.T) {
	p := newProject(t, basicSpec, 4)
	d := testkit.Must(p.draft("forget: [{rows: [1]}]"))
	p.owners[0].Ledger = p.path("nowhere")
	_, err := p.check(0, nil)
	testkit.Fails(t, err, "nowhere")
	testkit.Must(p.trainer.Accept(testkit.Must(d.Sign())))
}
