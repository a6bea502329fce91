package prover

import (
	"crypto/ed25519"
	"errors"
	"reflect"
	"sync"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

func init() { backends.Targets.Add(toy.Target{}) }

// notebook is a journal in memory.
type notebook struct{ proofs sync.Map }

func (*notebook) Seed() [32]byte { return [32]byte{9} }

func (n *notebook) Load(job int, describe func(*codec.Codec)) bool {
	data, kept := n.proofs.Load(job)
	return kept && codec.Decode(data.([]byte), describe) == nil
}

func (n *notebook) Save(job int, describe func(*codec.Codec)) error {
	n.proofs.Store(job, codec.Encode(describe))
	return nil
}

// A scheme needs nothing of the roles: a ledger, some rows and a journal make a round.
func TestARoundWithoutTheRoles(t *testing.T) {
	kind := testkit.Kinds[0]
	spec := testkit.Must(models.ParseSpec("spec", kind.Spec(testkit.Minibatches, kind.Masks(), "protocol: {block_rows: 4}")))
	keys := testkit.Must(Compile(t.TempDir(), spec, toy.Target{}, backend.Options{}))
	testkit.NoError(t, errors.Join(keys.Save(), keys.SetupDev()))
	signer, vrfSecret, owner := ed25519.NewKeyFromSeed(make([]byte, 32)), [32]byte{2}, eddsa.Secret{3}
	l, genesis := audit.NewLedger(), testkit.Must(Genesis(keys))
	genesis.SigningKey, genesis.VRFKey = [32]byte(signer.Public().(ed25519.PublicKey)), ecvrf.PublicKey(vrfSecret)
	testkit.NoError(t, l.Append(l.Next(signer, ledger.Body{Genesis: genesis})))
	state, commitment, err := l.Scheme.Commit(scheme.Block{Number: 1, Rows: 3}, synthetic.Rows(spec, 3, 0))
	testkit.NoError(t, err)
	e := &ledger.Enrolment{Owner: owner.Public(), Blocks: []ledger.EnrolledBlock{{Number: 1, Rows: 3, State: commitment}}}
	e.Signature = owner.Sign(e.Message(l.Project))
	testkit.NoError(t, l.Append(l.Next(signer, ledger.Body{Enrolment: e})))

	p, journal := testkit.Must(Open(keys.Path, l)), new(notebook)
	prove := func() scheme.Result {
		a := testkit.Must(p.Plan(scheme.Work{States: map[int]scheme.State{0: state}, Model: l.Scheme.NewModel(), VRFSecret: vrfSecret}))
		return testkit.Must(a.Prove(t.Context(), journal, scheme.Options{Progress: func(int, int) {}}))
	}
	first := prove()
	journal.proofs.Delete(1)
	again := prove()
	if first.Resumed != 0 || again.Resumed != 2 || !reflect.DeepEqual(first.Record, again.Record) {
		t.Errorf("%d and then %d proofs were resumed, or the records differ", first.Resumed, again.Resumed)
	}
	testkit.NoError(t, l.Append(l.Next(signer, ledger.Body{Round: again.Record})))
	testkit.NoError(t, l.Scheme.Check(l.Owners[0].Block(0), again.States[0]))
	proof, signals, err := p.Predict(again.Model, state.Rows[0])
	testkit.NoError(t, err)
	_, _, err = l.Scheme.CheckPrediction(proof, signals)
	testkit.NoError(t, err)
	_, _, err = l.Scheme.CheckPrediction(proof, testkit.Bumped(signals, 0))
	testkit.Fails(t, err)
}
