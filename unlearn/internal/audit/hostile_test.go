package audit

import (
	"crypto/ed25519"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// handmade is a ledger of version 2 that a trainer writes without the roles. Its commitments are all the identity.
type handmade struct {
	*ledger.Ledger
	key ed25519.PrivateKey
	vrf [32]byte
}

func (h *handmade) genesis() *ledger.Genesis {
	spec := testkit.Kinds[0].Spec(testkit.Minibatches, "sample", "protocol: {block_rows: 1, shards: 2}")
	signer := [32]byte(h.key.Public().(ed25519.PublicKey))
	return &ledger.Genesis{Spec: string(spec), CircuitVersion: keyless.CircuitVersion, SigningKey: signer, VRFKey: ecvrf.PublicKey(h.vrf)}
}

func (h *handmade) add(body ledger.Body) error { return h.Append(h.Next(h.key, body)) }

func identities(n int) []keyless.Point {
	return slices.Repeat([]keyless.Point{sumcheck.Commitment{}.Bytes()}, n)
}

// newHandmade also returns a first round with the right counts of commitments and consents, and no proof.
func newHandmade(t *testing.T) (*handmade, *keyless.Record) {
	h := &handmade{Ledger: NewLedger(), key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), vrf: [32]byte{1}}
	testkit.NoError(t, h.add(ledger.Body{Genesis: h.genesis()}))
	owner, point := eddsa.Secret{1}, identities(1)[0]
	state := domain.Element("zkuc/block-state/1", append(domain.Number(1), point[:]...))
	e := &ledger.Enrolment{Owner: owner.Public(), Blocks: []ledger.EnrolledBlock{{Number: 1, Rows: 1, State: state}, {Number: 2, Rows: 1, State: state}}}
	e.Signature = owner.Sign(e.Message(h.Project))
	testkit.NoError(t, h.add(ledger.Body{Enrolment: e}))

	header := keyless.Header{Number: 1, From: []int{0, 0}}
	header.VRF = ecvrf.Prove(h.vrf, h.VRFInput(header.Pulse))
	plan := testkit.Must(keyless.Of(h.Ledger).NewPlan(header, 1000))
	return h, &keyless.Record{Header: header, Commitments: identities(len(plan.Fresh)), Consents: make([]keyless.Consent, 2)}
}

func TestProofsAreCountedBeforeAnyWork(t *testing.T) {
	h, first := newHandmade(t)
	testkit.Fails(t, h.add(ledger.Body{Round: first}), "0 proofs of segments, which is not")
	first.Proofs = [][]byte{nil}
	testkit.Fails(t, h.add(ledger.Body{Round: first}), "a proof is too short")

	first.Proofs, h.SkipProofs = nil, true
	testkit.NoError(t, h.add(ledger.Body{Round: first}))
	h.SkipProofs = false
	idle := &keyless.Record{Header: keyless.Header{Number: 2, From: []int{1, 1}}, Proofs: [][]byte{make([]byte, 32)}}
	testkit.Fails(t, h.add(ledger.Body{Round: idle}), "1 proofs of segments")
	idle.Proofs = nil
	testkit.NoError(t, h.add(ledger.Body{Round: idle}))
}

func TestNothingLargeIsDecodedWithoutTheTrainersSignature(t *testing.T) {
	h, first := newHandmade(t)
	malformed := h.Next(h.key, ledger.Body{Round: first})[:200]
	testkit.Fails(t, h.Append(malformed), "the trainer's signature")
	testkit.Fails(t, NewLedger().Append(make([]byte, 17<<20)), "bytes of a genesis")
}

func TestASigningKeyOfSmallOrderIsRefused(t *testing.T) {
	h, _ := newHandmade(t)
	genesis, l := h.genesis(), NewLedger()
	genesis.SigningKey = [32]byte{1} // the identity, under which R = 1 and S = 0 sign everything
	entry := l.Next(h.key, ledger.Body{Genesis: genesis})
	copy(entry[len(entry)-ed25519.SignatureSize:], append([]byte{1}, make([]byte, 63)...))
	testkit.Fails(t, l.Append(entry), "signing key of small order")
}
