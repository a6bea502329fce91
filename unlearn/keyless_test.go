package unlearn

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	keylessprover "github.com/zkuc/zkuc/unlearn/internal/keyless/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// newKeylessProject is newProject on ledger version 2, where every proof is real.
func newKeylessProject(t testing.TB, specText []byte, counts ...int) *project {
	t.Helper()
	p := &project{TB: t, dir: t.TempDir(), spec: testkit.Must(models.ParseSpec("spec.yaml", specText))}
	p.trainer = testkit.Must(StartKeylessProject(p.path("trainer"), p.path("ledger"), p.spec))
	t.Cleanup(p.close)
	p.enrolGenerated(counts...)
	return p
}

func (p *project) keylessAttempt() *keylessprover.Attempt {
	var options RoundOptions
	if p.trainer.Spec().Protocol.Beacon {
		options.Pulses = testkit.ReadShared(p, "formats", "drand", "quicknet.json")
	}
	return testkit.Must(p.trainer.plan(options, nil)).(*keylessprover.Attempt)
}

// matchesPlainKeylessTraining holds an unsharded project's latest model to models.Train, on the original
// tables under their masks. The next round has the same schedule, so its plan gives the steps.
func (p *project) matchesPlainKeylessTraining() {
	p.Helper()
	plan, number := p.keylessAttempt().Plan, map[keyless.Ref]int{}
	for _, b := range plan.Blocks {
		for i := range b.Rows {
			number[b.After.At(i)] = len(number)
		}
	}
	var steps [][]int
	for _, run := range plan.Runs {
		for _, batch := range run.Batches() {
			var step []int
			for _, ref := range batch {
				if ref != keyless.Padding {
					step = append(step, number[ref])
				}
			}
			steps = append(steps, step)
		}
	}
	if plan.FullBatch() {
		steps = p.spec.Schedule(len(number), 0)
	}
	want := testkit.Must(plan.Learner.Train(p.allRows(), steps, nil)).Weights
	if got := testkit.Must(p.trainer.Weights())[0]; !slices.Equal(got, want) {
		p.Errorf("the round's weights are %v, and plain training gives %v", got, want)
	}
}

// provesAPrediction audits with no trust in anything.
func (p *project) provesAPrediction() {
	p.Helper()
	report, row := testkit.Must(Audit(p.Context(), p.path("ledger"), AuditOptions{Trust: Trust{Strict: true}})), synthetic.Rows(p.spec, 1, 77)[0]
	prediction := testkit.Must(p.trainer.Predict(row))
	_, outputs, err := report.CheckPrediction(prediction)
	testkit.NoError(p, err)
	want := testkit.Must(p.trainer.ledger.Learner.Predict([]models.Row{row}, testkit.Must(p.trainer.Weights())...))[0]
	if !slices.Equal(outputs, want) {
		p.Errorf("the proved prediction is %v, and the model's %v", outputs, want)
	}
	prediction.Outputs[0] += "1"
	_, _, err = report.CheckPrediction(prediction)
	refused(p, err)
}

func TestKeylessOptimisersUnlearnBitForBit(t *testing.T) {
	t.Parallel()
	for _, training := range []string{"msgd, batch: 3, weight_decay: 0.01", "sgd", "bgd, batch: 3, max_rows: 8"} {
		p := newKeylessProject(t, logistic.Spec("optimizer: "+training+", learning_rate: 0.5, epochs: 2", logistic.Masks(), smallBlocks), 5, 3)
		p.ask(0, "forget: [{rows: [2]}, {rows: [3], features: [u]}]\n"+p.flip(0, 1))
		p.round()
		p.matchesPlainKeylessTraining()
		p.everyOwnerIsContent()
		p.provesAPrediction()
	}
}

func TestKeylessRequestsOverSeveralRounds(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4, 3)
	backup := p.clone(t)
	first := p.sign(0, "forget: [{rows: [1], features: [u, v, colour]}]")
	testkit.Must(p.trainer.Accept(first))
	p.round()
	_, err := p.trainer.Accept(first)
	refused(t, err, "applied in round 1")
	p.ask(0, "forget: [{rows: [4]}]")
	p.ask(0, p.flip(0, 2))
	p.reopenTrainer()
	p.round()
	p.matchesPlainKeylessTraining()
	p.everyOwnerIsContent()
	if s := testkit.Must(p.owners[0].Check(t.Context(), nil)); !slices.Equal(s.Dropped, []int{1, 4}) || s.Relabelling != "done" {
		t.Errorf("her status is %+v", s)
	}

	// A backup from before all her requests still checks, and still forgets.
	backup.owners[0].Ledger = p.path("ledger")
	testkit.Must(backup.owners[0].Check(t.Context(), testkit.Must(p.trainer.Accept(backup.sign(0, "forget: [{rows: [3]}]"))).Receipt))
	p.round()
	backup.waitsForNothing(0)
	_, at := p.trainer.ledger.Owner(p.owners[0].secret().Public())
	for i, row := range p.trainer.state.Owners[at].States[0].Rows {
		if row.Absent != (i != 1) {
			t.Errorf("row %d is absent: %v", i+1, row.Absent)
		}
	}
}

func (p *project) waitsForNothing(owner int) {
	p.Helper()
	if s := testkit.Must(p.owners[owner].Check(p.Context(), nil)); len(s.Pending) > 0 {
		p.Errorf("she still waits for %+v", s.Pending)
	}
}

func TestKeylessShardsRetrainOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	spec := logistic.Spec(testkit.Minibatches, "sample", "protocol: {block_rows: 2, shards: 2, slices: 2}")
	p := newKeylessProject(t, spec, 8)
	first := p.round()
	p.ask(0, "forget: [{rows: [8]}]")
	if from := p.keylessAttempt().Plan.From; !slices.Equal(from, []int{2, 1}) {
		t.Errorf("the shards start from %v", from)
	}
	full := p.clone(t)
	second := p.round()
	if second.Retrained != 1 || second.Models[0] != first.Models[0] || second.Models[1] == first.Models[1] {
		t.Errorf("the rounds are %+v and %+v", first, second)
	}
	testkit.Must(full.trainer.Round(t.Context(), RoundOptions{Full: true}))
	if !slices.EqualFunc(testkit.Must(p.trainer.Weights()), testkit.Must(full.trainer.Weights()), slices.Equal) {
		t.Error("reusing a checkpoint gives another model than training again")
	}
	p.everyOwnerIsContent()
	p.provesAPrediction()
}

func TestKeylessRoundsLookAlikeAndEraseWhatWentBefore(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4, 3)
	q, old := p.clone(t), p.trainer.state.Owners[0].States[0]
	p.ask(0, "forget: [{rows: [1, 2, 3, 4]}]")
	p.ask(1, p.flip(1, 1))
	var seals [][]byte
	for _, r := range testkit.Must(p.trainer.gather()).Requests {
		seals = append(seals, r.Seal[:32])
	}
	estimate := p.trainer.ledger.Scheme.RoundBytes(0, nil)
	p.round()
	q.round()
	name := "ledger/" + ledger.EntryName(3)
	if size := len(p.read(name)); size != len(q.read(name)) || size > estimate {
		t.Errorf("the rounds have %d and %d bytes, and the estimate was %d", size, len(q.read(name)), estimate)
	}
	testkit.NoError(t, filepath.WalkDir(p.path("trainer"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		for _, secret := range append(seals, keyless.Seed(old)) {
			if bytes.Contains(testkit.Must(os.ReadFile(path)), secret) {
				t.Errorf("%s holds an old blinder", path)
			}
		}
		return nil
	}))
	p.reopenTrainer()
	_, at := p.trainer.ledger.Owner(p.owners[0].secret().Public())
	for _, row := range p.trainer.state.Owners[at].States[0].Rows {
		if slices.ContainsFunc(slices.Concat(row.Features, row.Labels), func(v float64) bool { return v != 0 }) {
			t.Errorf("a forgotten row holds %v", row.Features)
		}
	}
}

func TestKeylessRoundsResumeWithTheSameCommitments(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4)
	a := p.keylessAttempt()
	first := testkit.Must(a.Prove(t.Context(), testkit.Must(p.trainer.openJournal(a.Header())), RoundOptions{}.proving())).Record.(*keyless.Record)
	p.reopenTrainer()
	if result := p.round(); result.Resumed != result.Proofs {
		t.Errorf("%d of %d proofs were kept", result.Resumed, result.Proofs)
	}
	second := p.storedKeylessRound(1)
	if !slices.Equal(first.Commitments, second.Commitments) || first.Consents[0].R != second.Consents[0].R {
		t.Error("the retried round has other dummies")
	}
}

func (p *project) storedKeylessRound(number int) *keyless.Record {
	l := p.trainer.ledger
	return testkit.Must(l.ParseEntry(p.read("ledger/" + ledger.EntryName(l.Rounds[number-1].Entry)))).Round.(*keyless.Record)
}

func TestDetectionAndFederationSayThatTheyNeedKeys(t *testing.T) {
	for want, text := range map[string][]byte{
		"detection":  logistic.Spec(testkit.Minibatches, "sample", "detection: {threshold: 0.1}"),
		"federation": logistic.Spec("optimizer: bgd, batch: 3, max_rows: 8, learning_rate: 0.5, epochs: 2", "sample", "protocol: {federated: true}"),
	} {
		dir := t.TempDir()
		_, err := StartKeylessProject(filepath.Join(dir, "trainer"), filepath.Join(dir, "ledger"), testkit.Must(models.ParseSpec("spec.yaml", text)))
		testkit.Fails(t, err, want, "--keys")
	}
}

// keylessFixture has two rounds of generated rows, a prediction, an accepted request and one that is not.
func keylessFixture(t testing.TB) string {
	t.Helper()
	dir := filepath.Join("testdata", "ledger-v2")
	if _, err := os.Stat(dir); err == nil || os.Getenv("ZKUC_WRITE_FIXTURES") == "" {
		return dir
	}
	p := newKeylessProject(t, basicSpec, 4, 2)
	p.round()
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	p.round()
	testkit.Must(p.trainer.Accept(p.sign(1, "forget: [{rows: [1], features: [u]}]")))
	testkit.Write(t, p.dir, "request.age", p.sign(0, "forget: [{rows: [3]}]"))
	testkit.NoError(t, files.WriteJSON(p.path("prediction.json"), testkit.Must(p.trainer.Predict(p.tables[0][0])), files.Public))
	p.storeFixture(dir)
	return dir
}

func TestStoredKeylessFoldersAndLedgersStillWork(t *testing.T) {
	t.Parallel()
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(keylessFixture(t))))
	p.open(2)
	var prediction Prediction
	testkit.NoError(t, json.Unmarshal(p.read("prediction.json"), &prediction))
	_, _, err := testkit.Must(p.audit()).CheckPrediction(&prediction)
	testkit.NoError(t, err)
	testkit.Must(p.trainer.Accept(p.read("request.age")))
	p.round()
	first, second := testkit.Must(p.check(0, nil)), testkit.Must(p.check(1, nil))
	if !slices.Equal(first.Dropped, []int{2, 3}) || first.Relabelling != "done" || second.MaskedCells != 1 {
		t.Errorf("got %+v and %+v", first, second)
	}
}

func TestAKeylessRelabellingCanBeRetracted(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, basicSpec, 4)
	p.ask(0, p.flip(0, 1))
	p.ask(0, "forget: [{rows: [2]}]\n"+p.flip(0, 1))
	p.round()
	p.matchesPlainKeylessTraining()
	p.everyOwnerIsContent()
}
