package unlearn

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"testing"
	"time"

	"filippo.io/edwards25519"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// patience ends a test's wait for a refusal that does not come.
func patience(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func TestACopiedExchangeKeyCancelsNoMask(t *testing.T) {
	t.Parallel()
	victim, honest := testkit.Must(NewOwner(t.TempDir())), testkit.Must(NewOwner(t.TempDir()))
	defer victim.Close()
	defer honest.Close()
	owner := func(key byte, o *Owner) *ledger.Owner {
		exchange := [32]byte(o.exchangeKey().PublicKey().Bytes())
		return &ledger.Owner{Enrolment: &ledger.Enrolment{Owner: eddsa.PublicKey{key}, Exchange: exchange}}
	}
	// She adds her stream with the one, and subtracts that with the other.
	victim.ledger = &ledger.Ledger{Owners: []*ledger.Owner{owner(1, honest), owner(2, victim), owner(3, honest)}}
	if mask := testkit.Must(victim.pairwiseMask(1, new(letter), 1)); mask[0].IsZero() {
		t.Error("her share would go out unmasked")
	}
}

// enrolFalsely puts an owner on the ledger without the trainer's own checks.
func (p *project) enrolFalsely(exchange [32]byte) {
	secret, l := eddsa.Secret(scheme.NewSeed()), p.trainer.ledger
	e := &ledger.Enrolment{Owner: secret.Public(), Exchange: exchange, Blocks: []ledger.EnrolledBlock{{Number: 1, Rows: 1}}}
	e.Signature = secret.Sign(e.Message(l.Project))
	_, at := l.Owner(e.Owner)
	next := p.trainer.state
	next.Owners = slices.Insert(slices.Clone(next.Owners), at, member{Key: e.Owner, Recipient: l.Genesis.Recipient})
	testkit.NoError(p, p.trainer.publish(ledger.Body{Enrolment: e}, next))
}

func TestEveryRoleRefusesARepeatedExchangeKeyAndTheAuditDoesNot(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1, 1)
	p.enrolFalsely(p.trainer.ledger.Owners[0].Exchange)
	testkit.Must(p.audit())
	_, err := p.join(p.newOwner(), synthetic.Rows(p.spec, 1, 0), JoinOptions{})
	refused(t, err, "same exchange key")
	_, err = p.owners[0].Serve(patience(t), ServeOptions{Keys: p.path("keys"), Exchange: p.path("exchange")})
	refused(t, err, "same exchange key")
	_, err = p.trainer.Round(patience(t), RoundOptions{Exchange: p.path("exchange")})
	refused(t, err, "same exchange key")
}

func TestSheDoesNotJoinBesideACopyOfHerOwnExchangeKey(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec)
	o := p.newOwner()
	p.enrolFalsely([32]byte(o.exchangeKey().PublicKey().Bytes()))
	_, err := p.join(o, synthetic.Rows(p.spec, 1, 0), JoinOptions{})
	refused(t, err, "same exchange key")
}

// smallOrder returns the curve's eight points of small order.
func smallOrder(t *testing.T) (points []*edwards25519.Point) {
	t.Helper()
	y := testkit.Must(hex.DecodeString("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"))
	generator, point := testkit.Must(new(edwards25519.Point).SetBytes(y)), edwards25519.NewIdentityPoint()
	for range 8 {
		points = append(points, point)
		point = new(edwards25519.Point).Add(point, generator)
	}
	return points
}

func TestExchangeKeysAreComparedAsX25519SeesThem(t *testing.T) {
	t.Parallel()
	spec := testkit.Must(models.ParseSpec("spec", federatedSpec))
	base := edwards25519.NewGeneratorPoint() // u = 9
	enrolled := &ledger.Enrolment{Owner: eddsa.PublicKey{1}, Exchange: [32]byte(base.BytesMontgomery())}
	l := &ledger.Ledger{Spec: spec, Owners: []*ledger.Owner{{Enrolment: enrolled}}}
	check := func(key []byte) error {
		return checkExchangeKey(l, &ledger.Enrolment{Owner: eddsa.PublicKey{2}, Exchange: [32]byte(key)})
	}
	testkit.NoError(t, checkExchangeKey(l, enrolled))
	testkit.NoError(t, check(new(edwards25519.Point).Double(base).BytesMontgomery()))
	for _, point := range smallOrder(t) {
		refused(t, check(point.BytesMontgomery()), "small order")
		refused(t, check(new(edwards25519.Point).Add(base, point).BytesMontgomery()), "same exchange key")
	}
	aboveModulus := func(low byte) []byte { return slices.Concat([]byte{low}, bytes.Repeat([]byte{0xff}, 30), []byte{0x7f}) }
	refused(t, check(aboveModulus(0xed+9)), "same exchange key")
	refused(t, check(aboveModulus(0xed-1)), "small order") // -1, on the twist
	refused(t, check((&[32]byte{0: 9, 31: 0x80})[:]), "same exchange key")

	l.Owners = append(l.Owners, &ledger.Owner{Enrolment: &ledger.Enrolment{Owner: eddsa.PublicKey{3}}})
	refused(t, checkExchangeKeys(l), "small order")
	spec.Protocol.Federated = false
	testkit.NoError(t, errors.Join(checkExchangeKeys(l), check(enrolled.Exchange[:])))
}
