package unlearn

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

func refused(t testing.TB, err error, fragments ...string) {
	t.Helper()
	if testkit.Fails(t, err, fragments...); !errors.Is(err, ErrInvalid) {
		t.Errorf("%q is not a refusal", err)
	}
}

func TestEachOptimiserUnlearnsBitForBit(t *testing.T) { eachOptimiserUnlearnsBitForBit(t, toyTarget) }

func eachOptimiserUnlearnsBitForBit(t *testing.T, target backend.Target) {
	t.Parallel()
	for _, training := range []string{"msgd, batch: 3, steps_per_proof: 4", "sgd", "bgd, batch: 3, max_rows: 7"} {
		p := newProjectOn(t, target, logistic.Spec("optimizer: "+training+", learning_rate: 0.5, epochs: 2", logistic.Masks(), smallBlocks), 4, 3)
		p.ask(0, "forget: [{rows: [2]}, {rows: [3], features: [u]}]\n"+p.flip(0, 1))
		p.round()
		p.matchesPlainTraining()
		p.everyOwnerIsContent()
		p.hasForeseenSize()
		if p.spec.Optimizer == models.BGD {
			_, err := startProject(t, []byte(p.spec.Text()), toyTarget).joinNew(8)
			testkit.Fails(t, err, "max_rows")
		}
	}
}

func (p *project) joinNew(rows int) ([]byte, error) {
	return p.join(p.newOwner(), synthetic.Rows(p.spec, rows, 9), JoinOptions{})
}

func TestRequestsOverSeveralRounds(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4, 3)
	p.ask(0, "forget: [{rows: [1], features: [u, v]}]")
	firstReceipt := testkit.Must(os.ReadFile(p.path("owner0/receipts/1.receipt")))
	older := p.sign(0, "forget: [{rows: [4]}]")
	p.ask(0, p.flip(0, 2))
	_, err := p.trainer.Accept(older)
	refused(t, err, "older than")
	p.round()
	p.matchesPlainTraining()
	p.everyOwnerIsContent()

	// She cannot accuse the trainer with the receipt of a request that she replaced.
	report := testkit.Must(p.audit())
	_, err = report.CheckReceipt(firstReceipt, nil)
	refused(t, err, "does not keep it")
	testkit.Must(report.CheckReceipt(firstReceipt, testkit.Must(os.ReadFile(testkit.Must(filepath.Glob(p.path("trainer/waivers/*")))[0]))))

	// Her last feature goes, and with it the row. The other owner's relabelling is declined.
	p.ask(0, "forget: [{rows: [1], features: [colour]}]")
	before := slices.Clone(p.tables[1])
	answer := testkit.Must(p.trainer.Decline(p.sign(1, "forget: [{rows: [3]}]\n"+p.flip(1, 1))))
	p.tables[1][0] = before[0]
	p.round()
	p.matchesPlainTraining()
	first, second := testkit.Must(p.owners[0].Check(t.Context(), nil)), testkit.Must(p.owners[1].Check(t.Context(), answer.Receipt))
	if !slices.Equal(first.Dropped, []int{1, 4}) || !slices.Equal(second.Dropped, []int{3}) || second.Relabelling != "declined" {
		t.Errorf("got %+v and %+v", first, second)
	}
	_, err = p.joinNew(2)
	testkit.Fails(t, err, "closes at the first round")
}

func TestConfirmationsPredictionsAndAStaticURL(t *testing.T) {
	confirmationsPredictionsAndAStaticURL(t, toyTarget)
}

func confirmationsPredictionsAndAStaticURL(t *testing.T, target backend.Target) {
	t.Parallel()
	p := newProjectOn(t, target, basicSpec, 4, 3)
	p.round()
	server := httptest.NewServer(http.FileServer(http.Dir(p.dir)))
	defer server.Close()
	strict := AuditOptions{Trust: devTrust, RequireConfirmations: true}
	for _, o := range p.owners {
		_, err := Audit(t.Context(), server.URL+"/ledger", strict)
		refused(t, err, "countersigned by")
		o.Ledger = server.URL + "/ledger/"
		confirmation := testkit.Must(o.Confirm(t.Context()))
		forged := slices.Clone(confirmation)
		forged[len(forged)-20] ^= 1
		_, err = p.trainer.AddConfirmation(forged)
		refused(t, err, "signature")
		testkit.Must(p.trainer.AddConfirmation(confirmation))
	}
	report := testkit.Must(Audit(t.Context(), server.URL+"/ledger", strict))
	_, err := Audit(t.Context(), p.path("ledger"), AuditOptions{})
	refused(t, err, "development keys")
	if _, err = Audit(t.Context(), server.URL+"/nothing", strict); errors.Is(err, ErrInvalid) || err == nil {
		t.Errorf("an address without a ledger gives %v", err)
	}

	prediction := testkit.Must(p.trainer.Predict(p.tables[0][0]))
	_, outputs, err := report.CheckPrediction(prediction)
	want := testkit.Must(p.trainer.ledger.Learner.Predict(p.tables[0][:1], testkit.Must(p.trainer.Weights())...))[0]
	if err != nil || !slices.Equal(outputs, want) {
		t.Errorf("the prediction is %v, %v; want %v", outputs, err, want)
	}
	p.ask(1, "forget: [{rows: [1]}]")
	p.round()
	report = testkit.Must(p.audit())
	_, _, err = report.CheckPrediction(prediction)
	refused(t, err, "latest round")
	prediction.Round++
	_, _, err = report.CheckPrediction(prediction)
	refused(t, err, "does not hold")
}

func contents(dir string) map[string][]byte {
	all := map[string][]byte{}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() {
			all[strings.TrimPrefix(path, dir)] = testkit.Must(os.ReadFile(path))
		}
		return nil
	})
	return all
}

func TestLedgersHideWhoForgotHowMuch(t *testing.T) {
	t.Parallel()
	a := newProject(t, basicSpec, 4, 3)
	b := a.clone(t)
	a.ask(0, "forget: [{rows: [1], features: [u]}]")
	b.ask(1, "forget: [{rows: [1, 2]}]\n"+b.flip(1, 3))
	x, y := a.round(), b.round()
	sameSize := func(x, y []byte) bool { return len(x) == len(y) }
	if !maps.EqualFunc(contents(a.path("ledger")), contents(b.path("ledger")), sameSize) || !maps.Equal(a.trainer.ledger.Rounds[0].Proofs, b.trainer.ledger.Rounds[0].Proofs) || x.Models[0] == y.Models[0] {
		t.Error("the two ledgers differ in structure or size, or have one model")
	}
	// A block that did not change must look as new as one that did.
	for id, state := range a.trainer.ledger.Rounds[0].Applied {
		if owner, _ := a.trainer.ledger.Owner(id.Owner); state == owner.Blocks[0].State {
			t.Error("a block's commitment did not move")
		}
	}
}

func TestNothingForgottenStaysInTheTrainersFolder(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4, 3)
	p.round()
	project := p.trainer.ledger.Project
	_, at := p.trainer.ledger.Owner(p.owners[0].secret().Public())
	state, model := p.trainer.state.Owners[at].States[0], p.model().Checkpoints[0][0]
	value := func(v ...float64) []byte {
		return codec.Encode(func(c *codec.Codec) { scheme.DescribeValues(c, &v) })[4:]
	}
	blinder := round.Ratchet(state.Secret).Blinder(project)
	gone := map[string][]byte{
		"the dropped row": value(state.Rows[1].Features[:2]...), "the forgotten cell": value(state.Rows[2].Features[:2]...), "the old ratchet": state.Secret,
		"the old model's blinder": model.Blinder.Marshal(), "the old model": codec.Encode(func(c *codec.Codec) { c.Elements(&model.Values[0]) }),
	}
	find := func(needle []byte) bool {
		for _, data := range contents(p.path("trainer")) {
			if plain, err := sealed.Open(data, p.trainer.identity); bytes.Contains(data, needle) || err == nil && bytes.Contains(plain, needle) {
				return true
			}
		}
		return false
	}
	for what, needle := range gone {
		if !find(needle) {
			t.Fatalf("the search does not find %s even before the round", what)
		}
	}
	p.ask(0, "forget: [{rows: [2]}, {rows: [3], features: [u]}]")
	p.round()
	gone["the old state's blinder"] = blinder.Marshal()
	for what, needle := range gone {
		if find(needle) {
			t.Errorf("%s is still there", what)
		}
	}
	for name := range contents(p.path("trainer")) {
		mode := testkit.Must(os.Stat(p.path("trainer") + name)).Mode()
		if name = filepath.ToSlash(name); !strings.HasPrefix(name, "/keys/") && (mode&0o077 != 0 || !slices.Contains([]string{"/.lock", "/settings", "/state", "/trainer.key"}, name)) {
			t.Errorf("%s is left, with mode %v", name, mode)
		}
	}
	p.reopenTrainer()
	rows := p.trainer.state.Owners[at].States[0].Rows
	if slices.Max(slices.Concat(rows[1].Features, rows[1].Labels)) != 0 || slices.Min(rows[1].Features) != 0 || rows[2].Features[0] != 0 || !slices.Equal(rows[0].Features, state.Rows[0].Features) {
		t.Errorf("the stored rows are %+v", rows)
	}
}

func TestAnOwnersBadPackageIsNotAdmitted(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec)
	message, l := testkit.Must(p.joinNew(4)), p.trainer.ledger
	for want, spoil := range map[string]func(*enrolmentPackage){
		"not those that she committed to": func(e *enrolmentPackage) { e.States[0].Rows[0].Features[0] = 0.5 },
		"at most one category":            func(e *enrolmentPackage) { copy(e.States[0].Rows[0].Features[2:], []float64{1, 1}) },
		"unused slot":                     func(e *enrolmentPackage) { e.Blocks[0].Rows = 3 },
		"must hold 1":                     func(e *enrolmentPackage) { e.States = nil },
		"age key":                         func(e *enrolmentPackage) { e.Recipient = "nobody" },
	} {
		var e enrolmentPackage
		testkit.Must(p.trainer.receive(message, e.describer(l)))
		spoil(&e)
		e.Signature = p.owners[0].secret().Sign(e.Message(l.Project))
		_, err := p.trainer.Admit(testkit.Must(sealed.To(ownerSign(p.owners[0].secret(), codec.Encode(e.describer(l))), l.Genesis.Recipient)))
		refused(t, err, want)
	}
	testkit.Must(p.trainer.Admit(message))
	testkit.Must(p.trainer.Admit(message))
	_, err := newProject(t, basicSpec).trainer.Admit(message)
	if testkit.Fails(t, err, "someone else"); len(l.Owners) != 1 {
		t.Errorf("%d owners are enrolled", len(l.Owners))
	}
}

func TestARoundResumesAndIsLocked(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec, 4, 3)
	_, err := OpenTrainer(p.path("trainer"))
	testkit.Fails(t, err, "in use by another zkuc process")
	interrupt := func() {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := p.trainer.Round(ctx, RoundOptions{Parallel: 1, Progress: func(done, _ int) {
			if done == 3 {
				cancel()
			}
		}})
		testkit.Fails(t, err, "canceled")
	}
	// A request in between makes the kept proofs useless, and their pads must not be used again.
	interrupt()
	p.ask(0, "forget: [{rows: [1]}]")
	if s := testkit.Must(p.trainer.Status()); s.Resumable != 0 || s.Pending != 1 {
		t.Errorf("got %+v", s)
	}
	interrupt()
	// The ledger's disk fails at the last moment.
	obstacle := filepath.Join(p.path("ledger"), ledger.EntryName(3))
	testkit.Write(t, obstacle, "file", nil)
	_, err = p.trainer.Round(t.Context(), RoundOptions{Progress: func(done, total int) {
		if kept := len(testkit.Must(filepath.Glob(p.path("trainer/round/*.proof")))); kept < 3 || total != 8 {
			t.Errorf("at proof %d of %d, %d are kept", done, total, kept)
		}
	}})
	testkit.Fails(t, err, "nothing is lost")
	testkit.NoError(t, os.RemoveAll(obstacle))
	p.reopenTrainer()
	p.matchesPlainTraining()
	p.everyOwnerIsContent()
	if p.trainer.ledger.Rounds[0].Proofs[round.Train] != 6 {
		t.Errorf("the round has %v", p.trainer.ledger.Rounds[0].Proofs)
	}
}
