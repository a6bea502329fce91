package unlearn

import (
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

func (p *project) record(message []byte, err error) {
	p.Helper()
	testkit.NoError(p, err)
	testkit.Must(p.trainer.Rekey(message))
}

func (p *project) nameRecoveryKey(o *Owner) []byte {
	key, message, err := o.NameRecoveryKey(p.Context(), nil)
	p.record(message, err)
	return key
}

func TestKeylessRotationRetiresTheOldKey(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, enrolmentSpec(logistic, "open"), 3)
	o := p.owners[0]
	old := p.backupOf(o)
	p.ask(0, "forget: [{rows: [1], features: [u]}]")
	p.ask(0, "forget: [{rows: [1]}]")
	rotation := testkit.Must(o.Rotate(t.Context()))
	stale, more := testkit.Must(testkit.Must(p.draftBy(old, "forget: [{rows: [3]}]")).Sign()), p.newRows(1, 9)
	staleAddition := testkit.Must(p.add(o, more, AddOptions{}))

	// It waits for the promised round, and the old key gets no further promise.
	if !testkit.Must(p.trainer.Rekey(rotation)).Waits {
		t.Error("the keys changed before the promised round")
	}
	_, err := p.trainer.Accept(stale)
	refused(t, err, "keys change after the round")
	_, err = p.trainer.Rekey(testkit.Must(old.Rotate(t.Context())))
	undecided(t, err, "another change of her keys waits")
	p.round()
	p.record(rotation, nil)

	_, err = p.trainer.Accept(stale)
	refused(t, err, "her present key")
	_, err = p.trainer.Admit(staleAddition)
	refused(t, err, "its owner's signature")
	_, err = old.Check(t.Context(), nil)
	undecided(t, err, "does not hold the key")
	signed := old.state.Requests[0].Blocks[0]
	forced := testkit.Must(p.bent(func(a *keylessprover.Attempt) { a.Work.Requests = map[int]scheme.Request{signed.Block: signed.Full} }))
	testkit.Fails(t, p.judged(forced), "did not sign")

	// The new key does all that the old did, and the waiver that the old one signed still counts.
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(o, more, AddOptions{}))))
	p.tables[0] = append(p.tables[0], more...)
	p.ask(0, "forget: [{rows: [2]}]")
	p.round()
	p.matchesPlainKeylessTraining()
	testkit.Must(p.trainer.AddConfirmation(testkit.Must(o.Confirm(t.Context()))))
	testkit.Must(testkit.Must(p.audit()).CheckReceipt(p.read("owner0/receipts/1.receipt"), p.read("trainer/waivers/*")))
	if s := testkit.Must(p.check(0, nil)); !slices.Equal(s.Dropped, []int{1, 2}) || s.LostBlocks > 0 {
		t.Errorf("her status is %+v", s)
	}
}

func TestKeylessRecoveryTakesHerRowsBackFromAThief(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 3)
	o := p.owners[0]
	key := p.nameRecoveryKey(o)
	thief := p.backupOf(o)
	_, _, err := thief.NameRecoveryKey(t.Context(), nil)
	testkit.Fails(t, err, "only her recovery key")
	p.record(thief.Rotate(t.Context()))
	testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.draftBy(thief, "forget: [{rows: [3]}]")).Sign())))
	p.round()
	_, err = p.check(0, nil)
	undecided(t, err, "zkuc owner recover")

	recovery := testkit.Must(o.Recover(t.Context(), key))
	p.record(thief.Rotate(t.Context())) // which does not make her message stale
	p.record(recovery, nil)
	_, err = thief.Rotate(t.Context())
	undecided(t, err, "does not hold the key")
	answer := testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(o.Draft(t.Context(), DraftOptions{})).Sign())))
	if s := testkit.Must(p.check(0, answer.Receipt)); !slices.Equal(s.Dropped, []int{3}) || len(s.Warnings) > 0 {
		t.Errorf("her status is %+v", s)
	}
}

func TestOnlyHerKeysChangeHerKeys(t *testing.T) {
	p := newKeylessProject(t, basicSpec, 1, 1)
	o, other, stranger := p.owners[0], p.owners[1], eddsa.Secret{7}
	recovery := testkit.Must(parseRecoveryKey(p.nameRecoveryKey(o))).Secret
	l := p.trainer.ledger
	change := func(authority, signer eddsa.Secret, bend func(*ledger.Rekey)) ledger.Body {
		r := &ledger.Rekey{Owner: o.name(), Sequence: 2, Signer: stranger.Public(), Recovery: recovery.Public()}
		bend(r)
		r.Sign(l.Project, authority, signer)
		return ledger.Body{Rekey: r}
	}
	same, byRecovery := func(*ledger.Rekey) {}, func(r *ledger.Rekey) { r.ByRecovery, r.Sequence = true, 1 }
	me, _ := l.Owner(o.name())
	const unsigned = "lacks the signature"
	for name, c := range map[string]struct {
		body ledger.Body
		want string
	}{
		"a stranger":             {change(stranger, stranger, same), unsigned},
		"her signer as recovery": {change(o.secret(), stranger, byRecovery), unsigned},
		"another owner's key":    {change(o.secret(), stranger, func(r *ledger.Rekey) { r.Signer = other.name() }), unsigned},
		"an owner without one":   {change(recovery, stranger, func(r *ledger.Rekey) { byRecovery(r); r.Owner = other.name() }), unsigned},
		"no recovery key":        {change(o.secret(), stranger, func(r *ledger.Rekey) { r.Recovery = eddsa.PublicKey{} }), "only her recovery key"},
		"a weak recovery key":    {change(recovery, stranger, func(r *ledger.Rekey) { byRecovery(r); r.Recovery = eddsa.PublicKey{1} }), "not a valid key"},
		"nobody's keys":          {change(stranger, stranger, func(r *ledger.Rekey) { r.Owner = stranger.Public() }), "only an enrolled owner"},
		"a replay":               {ledger.Body{Rekey: me.Rekeys[0].Rekey}, "have changed since"},
	} {
		t.Run(name, func(t *testing.T) { refused(t, p.auditWith(c.body), c.want) })
	}
	testkit.NoError(t, p.auditWith(change(recovery, stranger, byRecovery)))

	p.record(o.Rotate(t.Context()))
	retired := o.firstKey()
	refused(t, p.auditWith(change(recovery, retired.secret, func(r *ledger.Rekey) { byRecovery(r); r.Signer = retired.public })), "has retired")

	thief := p.backupOf(other)
	p.nameRecoveryKey(thief)
	if warnings := strings.Join(testkit.Must(p.check(1, nil)).Warnings, "\n"); !strings.Contains(warnings, "did not make") {
		t.Errorf("she is warned of %q", warnings)
	}
	_, err := newProject(t, basicSpec, 1).owners[0].Rotate(t.Context())
	undecided(t, err, "version 2")
}
