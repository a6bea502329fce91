package unlearn

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// getReady runs Serve up to where she would wait for the coordinator.
func (p *project) getReady(o *Owner, trust Trust) error {
	_, err := o.prepareToServe(p.Context(), ServeOptions{Keys: p.path("keys"), Trust: trust})
	return err
}

// pinKeys gives her the pins that confirming would, which spares a test the trial proofs.
func (p *project) pinKeys(o *Owner) {
	record, _, err := o.loadKeyRecord()
	testkit.NoError(p, err)
	record.Pins = map[string]string{}
	for _, name := range prover.OwnerCircuits {
		record.Pins[name] = fmt.Sprintf("%x", sha256.Sum256(testkit.Must(os.ReadFile(filepath.Join(p.path("keys"), name, "proving.key")))))
	}
	testkit.NoError(p, o.recordKeys(record))
}

func TestAFolderWithoutPinsMustSettleItsTrustFirst(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1)
	o := p.owners[0]
	testkit.NoError(t, os.Remove(o.path(keyRecordFile)))
	refused(t, p.getReady(o, Trust{}), "no pins", "--allow-dev-keys")
	refused(t, p.getReady(o, Trust{Cache: cacheOfVersion1(t, p.trainer.ledger, "")}), "no pins", "--ptau")
	if r := testkit.Must(o.Keys()); r.Level != Amber || !r.Development {
		t.Errorf("got %+v", r)
	}
	testkit.NoError(t, errors.Join(p.getReady(o, devTrust), p.getReady(o, Trust{})))
	refused(t, p.getReady(o, Trust{Strict: true}), "amber")

	other := bytes.Replace(federatedSpec, []byte("epochs: 2"), []byte("epochs: 3"), 1)
	cachedKeysFor(t, p.path("keys"), testkit.Must(models.ParseSpec("spec", other)), toyTarget)
	testkit.Fails(t, p.getReady(o, Trust{}), "another spec")
}

// rigApplyKey changes one base of the Groth16 key, at the wire of the first sample bit's request. That
// wire is 1 unless a request drops the row, so a second change, at the constant's wire, makes up for it.
func (p *project) rigApplyKey() {
	circuit := testkit.Must(prover.OpenKeys(p.path("keys"))).Member(round.Apply)
	key := testkit.Must(circuit.ProvingKey())
	target := 1 + circuit.PublicInputs
	for _, op := range circuit.IR.Ops() {
		if op.Name == "request_sample" {
			break
		}
		if op.Kind == ir.Input && !op.Public {
			target += op.Type.Len
		}
	}
	// The list A follows the verifying key and five points.
	data := testkit.Must(codec.Unseal(key.Bytes()))
	start := len("zkuc proving key\n") + 4 + len(key.VerifyingKey().Bytes()) + 3*32 + 2*64
	end := start
	for range target + 1 {
		end += 1 + 64*int(1-data[end]) // a base at infinity takes one byte
	}
	var bases []bn254.G1Affine
	describe := func(c *codec.Codec) { c.G1s(&bases, target+1) }
	testkit.NoError(p, codec.Decode(data[start:end], describe))
	_, _, generator, _ := bn254.Generators()
	bases[target].Add(&bases[target], &generator)
	bases[0].Sub(&bases[0], &generator)
	testkit.Write(p, circuit.Path, "proving.key", codec.Seal(slices.Concat(data[:start], codec.Encode(describe), data[end:])))

	rigged, a := testkit.Must(circuit.ProvingKey()), p.attempt()
	_, at := p.trainer.ledger.Owner(p.owners[0].secret().Public())
	block, state := p.trainer.ledger.Owners[at].Block(0), p.owners[0].state.States[0]
	drop := scheme.Request{Masks: []map[string][]bool{{models.SampleMask: {false}}}}
	testkit.Must(p.trainer.ledger.Scheme.Sign(p.owners[0].secret(), block, state, &drop))
	for _, request := range []scheme.Request{{}, drop} {
		a.Secrets.States[at], a.Secrets.Requests[at] = state, request
		s := testkit.Must(round.NewSession(a.Plan, a.Secrets))
		testkit.NoError(p, s.Rehearse(at))
		_, err := rigged.Prove(testkit.Must(circuit.IR.Run(testkit.Must(s.Inputs(testkit.Must(s.Bind(s.Commitments())), at)))))
		if (err != nil) != (request.Masks != nil) {
			p.Fatalf("the key does not fail on a request alone, so the test shows nothing: %v", err)
		}
	}
}

func TestAProvingKeyThatFailsOnlyOnARequestIsRefusedWithoutOne(t *testing.T) {
	t.Parallel()
	p := newRealProject(t, federatedSpec, 1, 1)
	pinned, fresh := p.owners[0], p.owners[1]
	p.pinKeys(pinned)
	p.rigApplyKey()
	for o, want := range map[*Owner]string{pinned: "that she pinned", fresh: "fails on generated rows"} {
		_, err := o.Serve(patience(t), ServeOptions{Keys: p.path("keys"), Exchange: p.path("exchange"), Trust: devTrust})
		refused(t, err, want)
	}
	if record, _, _ := fresh.loadKeyRecord(); record.Pins != nil {
		t.Error("she pinned a key that she refused")
	}
}
