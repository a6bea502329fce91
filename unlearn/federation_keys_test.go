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

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/gates"
	"github.com/zkuc/zkuc/internal/r1cs"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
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
	for _, name := range ownerCircuits {
		record.Pins[name] = fmt.Sprintf("%x", sha256.Sum256(testkit.Must(os.ReadFile(filepath.Join(p.path("keys"), name, "proving.key")))))
	}
	testkit.NoError(p, o.recordKeys(record))
}

// rigApplyKey changes one base of the Groth16 key, at a wire that is zero unless there is a request.
func (p *project) rigApplyKey() {
	circuit := testkit.Must(workdir.Open(p.path("keys"))).Member(round.Apply)
	key := testkit.Must(circuit.ProvingKey())
	witness := func(kind trialKind) *ir.Witness {
		s := testkit.Must(trialSession(p.trainer.ledger, kind))
		return testkit.Must(circuit.IR.Run(testkit.Must(s.Inputs(testkit.Must(s.Bind(s.Commitments())), 0))))
	}
	idle, asking := witness(noRequest), witness(forgetAll)
	lowered := testkit.Must(gates.Lower(circuit.IR, gates.Options{Challenge: true}))
	system := r1cs.Build(lowered)
	wires := func(w *ir.Witness) []field.Element {
		return testkit.Must(lowered.Solve(w)).Pick(system.Gates[:system.Challenge])
	}
	without, with, target := wires(idle), wires(asking), system.Public+1
	for !without[target].IsZero() || with[target] != field.Int(1) {
		target++
	}

	// The list A follows the verifying key and five points. A base at infinity takes one byte.
	data := testkit.Must(codec.Unseal(key.Bytes()))
	at := len("zkuc proving key\n") + 4 + len(key.VerifyingKey().Bytes()) + 3*32 + 2*64
	size := func() int { return 1 + 64*int(1-data[at]) }
	for range target {
		at += size()
	}
	_, _, generator, _ := bn254.Generators()
	base := codec.Encode(func(c *codec.Codec) { c.G1s(&[]bn254.G1Affine{generator}, 1) })
	testkit.Write(p, circuit.Path, "proving.key", codec.Seal(slices.Concat(data[:at], base, data[at+size():])))

	rigged := testkit.Must(circuit.ProvingKey())
	testkit.Must(rigged.Prove(idle))
	if _, err := rigged.Prove(asking); err == nil {
		p.Fatal("the key proves a request too, so the test shows nothing")
	}
}

func TestAProvingKeyThatFailsOnlyOnARequestIsRefusedWithoutOne(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 1, 1)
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
	cachedKeysFor(t, p.path("keys"), testkit.Must(models.ParseSpec("spec", other)), gnark.Options{})
	testkit.Fails(t, p.getReady(o, Trust{}), "another spec")
}
