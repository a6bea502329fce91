package unlearn

import (
	"bytes"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

// fixture returns a project that version 1 wrote, from generated rows: two rounds, a confirmation,
// and an accepted request with a waiver. The proving keys are left out for their size.
func fixture(t testing.TB) string {
	t.Helper()
	dir := filepath.Join("testdata", "v1")
	if _, err := os.Stat(dir); err == nil || os.Getenv("ZKUC_WRITE_FIXTURES") == "" {
		return dir
	}
	p := newRealProject(t, basicSpec, 4, 2)
	p.round()
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	p.round()
	testkit.Must(p.trainer.AddConfirmation(testkit.Must(p.owners[0].Confirm(t.Context()))))
	testkit.Write(t, p.dir, "confirmation", testkit.Must(p.owners[1].Confirm(t.Context())))
	p.ask(0, "forget: [{rows: [3], features: [u]}]")
	p.ask(0, "forget: [{rows: [4]}]")
	request := p.sign(1, "forget: [{rows: [1]}]")
	testkit.Write(t, p.dir, "request.age", request)
	prediction := testkit.Must(p.trainer.Predict(p.tables[0][0]))
	testkit.NoError(t, files.WriteJSON(p.path("prediction.json"), prediction, files.Public))
	p.storeFixture(dir)
	return dir
}

func (p *project) storeFixture(dir string) {
	testkit.NoError(p, os.RemoveAll(p.path("keys")))
	for name, data := range contents(p.dir) {
		if base := filepath.Base(name); base != "proving.key" && base != ".lock" {
			testkit.Write(p, dir, name, data)
		}
	}
}

// fixtureOfRequests2 has the second version of the roles' messages and folders, from generated rows:
// a dismissal, a replaced request that a round applied, an accepted one that is long overdue, and
// an answer to a restored folder.
func fixtureOfRequests2(t testing.TB) string {
	t.Helper()
	dir := filepath.Join("testdata", "requests-v2")
	if _, err := os.Stat(dir); err == nil || os.Getenv("ZKUC_WRITE_FIXTURES") == "" {
		return dir
	}
	p := newRealProject(t, basicSpec, 4, 2, 1)
	p.trainer.now = clockAt(time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC))
	p.owners[0].now = p.trainer.now
	testkit.Must(p.trainer.Dismiss(p.owners[2].Key()))
	restore := p.backUp(1)
	p.ask(0, "forget: [{rows: [2]}]")
	p.ask(0, p.flip(0, 1))
	testkit.Must(p.trainer.Accept(p.sign(1, "forget: [{rows: [1]}]")))
	p.round()
	p.ask(0, "forget: [{rows: [3]}]")
	restore()
	request := testkit.Must(testkit.Must(p.owners[1].Draft(t.Context(), DraftOptions{})).Sign())
	testkit.Write(t, p.dir, "request.age", request)
	testkit.Write(t, p.dir, "recovery.age", testkit.Must(p.trainer.Accept(request)).Receipt)
	p.storeFixture(dir)
	return dir
}

func TestMessagesAndFoldersOfVersion2StillWork(t *testing.T) {
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(fixtureOfRequests2(t))))
	p.open(2)
	report := testkit.Must(p.audit())
	testkit.Must(report.CheckReceipt(p.read("owner0/receipts/1.receipt"), p.read("trainer/waivers/*")))
	testkit.Must(p.trainer.Accept(p.read("request.age")))
	first, err := p.check(0, nil)
	refused(t, err, "promised round 2 by 2020-01-31")
	second := testkit.Must(p.check(1, p.read("recovery.age")))
	if len(report.Dismissed) != 1 || first.Relabelling != "done" || !slices.Equal(second.Dropped, []int{1}) || testkit.Must(p.trainer.Status()).Pending != 1 {
		t.Errorf("got %+v, %+v and %+v", report, first, second)
	}
}

func TestFoldersAndLedgersOfVersion1StillWork(t *testing.T) {
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(fixture(t))))
	p.open(2)
	report := testkit.Must(p.audit())
	var prediction Prediction
	testkit.NoError(t, files.ReadJSON(p.path("prediction.json"), "a prediction", 1, &prediction))
	_, _, err := report.CheckPrediction(&prediction)
	testkit.NoError(t, err)
	testkit.Must(report.CheckReceipt(testkit.Must(os.ReadFile(p.path("owner0/receipts/2.receipt"))), testkit.Must(os.ReadFile(testkit.Must(filepath.Glob(p.path("trainer/waivers/*")))[0]))))
	testkit.Must(p.trainer.AddConfirmation(testkit.Must(os.ReadFile(p.path("confirmation")))))
	testkit.Must(p.owners[1].Check(t.Context(), testkit.Must(p.trainer.Accept(testkit.Must(os.ReadFile(p.path("request.age"))))).Receipt))
	status, attempt := testkit.Must(p.owners[0].Check(t.Context(), nil)), p.attempt()
	if len(report.Rounds) != 2 || len(status.Dropped) != 1 || len(status.Pending) != 2 || len(attempt.Secrets.Requests) != 2 {
		t.Errorf("got %+v and %+v", report, status)
	}
	model := p.model().Ensemble()[0]
	if testkit.Must(p.trainer.ledger.Learner.Commitment(model.Weights, model.Blinder)) != p.trainer.ledger.Rounds[1].Models()[0] {
		t.Error("the stored model does not open the ledger's commitment")
	}
	for _, member := range p.trainer.prover.(*prover.Prover).Keys.Members {
		testkit.NoError(t, member.Compiled())
	}
}

// FuzzLedger signs what it is given, so that it gets past the signature to the rules.
func FuzzLedger(f *testing.F) {
	dir := f.TempDir()
	testkit.NoError(f, os.CopyFS(dir, os.DirFS(fixture(f))))
	trainer := testkit.Must(OpenTrainer(filepath.Join(dir, "trainer")))
	defer trainer.Close()
	var entries [][]byte
	for i := range trainer.ledger.Hashes {
		entries = append(entries, testkit.Must(os.ReadFile(filepath.Join(dir, "ledger", ledger.EntryName(i)))))
		f.Add(uint8(i), entries[i])
	}
	f.Fuzz(func(t *testing.T, at uint8, data []byte) {
		l, n := audit.NewLedger(), int(at)%len(entries)
		l.SkipProofs = true
		for _, entry := range entries[:n] {
			testkit.NoError(t, l.Append(entry))
		}
		if l.SkipProofs = false; len(data) >= 64 {
			data = ledger.Sign(trainer.signingKey(), "zkuc/entry/1", l.Project, bytes.Clone(data))
		}
		if l.Append(data) == nil && n > 0 && !slices.ContainsFunc(entries, func(e []byte) bool { return bytes.Equal(e, data) }) {
			t.Fatalf("a changed entry is accepted: %s", hex.EncodeToString(data))
		}
	})
}

// FuzzMessages reads its input as each kind of private file.
func FuzzMessages(f *testing.F) {
	l := loadLedger(f, filepath.Join(fixture(f), "ledger"))
	describers := func() []func(*codec.Codec) {
		return []func(*codec.Codec){
			new(enrolmentPackage).describer(l), new(request).describer(l), new(accepted).describer(l), new(receipt.Receipt).Describer(l), new(receipt.Waiver).Describer(l),
			new(letter).describer(l), new(trainerState).describer(l), new(outbox).describe, new(recovery).describer(l), new(ownerState).describer(func() *ledger.Ledger { return l }),
		}
	}
	for _, describe := range describers() {
		f.Add(codec.Encode(describe))
	}
	for _, data := range contents("testdata") {
		if plain, err := codec.Unseal(data); err == nil {
			f.Add(plain)
		} else if bytes.HasPrefix(data, []byte("zkuc receipt")) || bytes.HasPrefix(data, []byte("zkuc waiver")) {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, describe := range describers() {
			migrated := bytes.HasPrefix(data, []byte("zkuc owner state\n\x00\x00\x00\x01"))
			if codec.Decode(data, describe) == nil && len(codec.Encode(describe)) != len(data) && !migrated {
				t.Fatal("what was read is written at another length")
			}
		}
	})
}
