package unlearn

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

const smallBlocks = "protocol: {block_rows: 4}"

var (
	logistic  = testkit.Kinds[1]
	basicSpec = logistic.Spec("optimizer: msgd, batch: 3, learning_rate: 0.5, epochs: 2", logistic.Masks(), smallBlocks)
	devTrust  = Trust{AllowDevKeys: true}
)

// keyCache holds a function for each circuit's digest, since set-ups are what tests would wait for.
var keyCache sync.Map

// The roles' tests run on the toy back end, whose proofs cost nothing. Tests of cheats that only a
// proof can catch use Groth16.
var (
	toyTarget = toy.Target{}
	groth16   = testkit.Must(backends.Targets.System(0))
)

func init() { backends.Targets.Add(toyTarget) }

func cachedKeysFor(t testing.TB, dir string, spec *models.Spec, target backend.Target) {
	t.Helper()
	d := testkit.Must(prover.Compile(dir, spec, target, backend.Options{}))
	var keys []backend.ProvingKey
	for _, member := range d.Members {
		key, _ := keyCache.LoadOrStore(member.Digest, sync.OnceValue(func() backend.ProvingKey { return testkit.Must(testkit.Must(member.Keyed()).SetupDev()) }))
		keys = append(keys, key.(func() backend.ProvingKey)())
	}
	testkit.NoError(t, d.Save())
	testkit.NoError(t, d.SaveKeys(keys))
}

// project has all roles in one folder.
type project struct {
	testing.TB
	dir     string
	spec    *models.Spec
	trainer *Trainer
	owners  []*Owner
	tables  [][]models.Row
}

func (p *project) path(name string) string { return filepath.Join(p.dir, name) }

func startProject(t testing.TB, specText []byte, target backend.Target) *project {
	t.Helper()
	p := &project{TB: t, dir: t.TempDir(), spec: testkit.Must(models.ParseSpec("spec.yaml", specText))}
	cachedKeysFor(t, p.path("keys"), p.spec, target)
	p.trainer = testkit.Must(StartProject(p.path("trainer"), p.path("ledger"), p.path("keys")))
	t.Cleanup(p.close)
	return p
}

// newProject enrols one owner for each row count, with generated rows.
func newProject(t testing.TB, specText []byte, counts ...int) *project {
	t.Helper()
	return newProjectOn(t, toyTarget, specText, counts...)
}

func newRealProject(t testing.TB, specText []byte, counts ...int) *project {
	t.Helper()
	return newProjectOn(t, groth16, specText, counts...)
}

func newProjectOn(t testing.TB, target backend.Target, specText []byte, counts ...int) *project {
	t.Helper()
	p := startProject(t, specText, target)
	p.enrolGenerated(counts...)
	return p
}

// attempt is the next round as an honest trainer would plan it.
func (p *project) attempt() *prover.Attempt {
	return testkit.Must(p.trainer.plan(RoundOptions{}, nil)).(*prover.Attempt)
}

func (p *project) model() *keyed.Model { return p.trainer.state.Model.(*keyed.Model) }

func loadLedger(t testing.TB, location string) *ledger.Ledger {
	t.Helper()
	l := audit.NewLedger()
	testkit.NoError(t, l.Load(t.Context(), location, nil))
	return l
}

func (p *project) enrolGenerated(counts ...int) {
	for _, n := range counts {
		p.enrol(synthetic.Rows(p.spec, n, uint64(len(p.owners))))
	}
}

func (p *project) close() {
	for _, o := range p.owners {
		_ = o.Close()
	}
	_ = p.trainer.Close()
}

func (p *project) newOwner() *Owner {
	p.owners = append(p.owners, testkit.Must(NewOwner(p.path(fmt.Sprint("owner", len(p.owners))))))
	return p.owners[len(p.owners)-1]
}

func (p *project) join(o *Owner, rows []models.Row, options JoinOptions) ([]byte, error) {
	options.Trust, p.tables = devTrust, append(p.tables, rows)
	return o.Join(p.Context(), p.path("ledger"), func(s *models.Spec) (*models.Data, error) { return s.NewData("rows", rows), nil }, options)
}

func (p *project) enrol(rows []models.Row) {
	testkit.Must(p.trainer.Admit(testkit.Must(p.join(p.newOwner(), rows, JoinOptions{}))))
}

// clone copies every folder, and opens the copies.
func (p *project) clone(t testing.TB) *project {
	t.Helper()
	q := &project{TB: t, dir: t.TempDir(), spec: p.spec, tables: slices.Clone(p.tables)}
	testkit.NoError(t, os.CopyFS(q.dir, os.DirFS(p.dir)))
	q.open(len(p.owners))
	return q
}

func (p *project) open(owners int) {
	p.trainer = testkit.Must(OpenTrainer(p.path("trainer")))
	for range owners {
		p.newOwner()
	}
	p.Cleanup(p.close)
}

func (p *project) reopenTrainer() {
	_ = p.trainer.Close()
	p.trainer = testkit.Must(OpenTrainer(p.path("trainer")))
}

// sign also applies the request to the test's own copy of her table.
func (p *project) sign(owner int, request string) []byte {
	mask := func(d *models.Data) (*models.Data, error) { return d.ParseRequest("request", []byte(request)) }
	p.tables[owner] = testkit.Must(mask(p.spec.NewData("rows", p.tables[owner]))).Rows
	return testkit.Must(testkit.Must(p.owners[owner].Draft(p.Context(), DraftOptions{Mask: mask})).Sign())
}

func (p *project) ask(owner int, request string) {
	testkit.Must(p.owners[owner].Check(p.Context(), testkit.Must(p.trainer.Accept(p.sign(owner, request))).Receipt))
}

func (p *project) round() RoundResult {
	return testkit.Must(p.trainer.Round(p.Context(), RoundOptions{}))
}

func (p *project) audit() (*Report, error) {
	return Audit(p.Context(), p.path("ledger"), AuditOptions{Trust: devTrust})
}

// allRows is every table under its masks, in the ledger's order.
func (p *project) allRows() (rows []models.Row) {
	for _, enrolled := range p.trainer.ledger.Owners {
		rows = append(rows, p.tables[slices.IndexFunc(p.owners, func(o *Owner) bool { return o.name() == enrolled.Owner })]...)
	}
	return rows
}

// matchesPlainTraining holds an unsharded round to models.Train on the original tables and their masks.
func (p *project) matchesPlainTraining() {
	p.Helper()
	if !hasKeys(p.trainer.ledger) {
		p.matchesPlainKeylessTraining()
		return
	}
	l, rows := p.trainer.ledger, p.allRows()
	steps := schedule.Batches(round.StageSeed(l.Rounds[len(l.Rounds)-1].Seed, 0, 0), len(rows), p.spec.Batch, p.spec.Epochs)
	if p.spec.Optimizer == models.BGD {
		steps = p.spec.Schedule(len(rows), 0)
	}
	want := testkit.Must(l.Learner.Train(rows, steps, nil)).Weights
	if got := testkit.Must(p.trainer.Weights())[0]; !slices.Equal(got, want) {
		p.Errorf("the round's weights are %v, and plain training gives %v", got, want)
	}
	testkit.Must(p.audit())
}

func (p *project) everyOwnerIsContent() {
	p.Helper()
	for i, o := range p.owners {
		if s, err := o.Check(p.Context(), nil); err != nil || len(s.Pending) > 0 || s.Relabelling == "declined" {
			p.Errorf("owner %d: %+v, %v", i, s, err)
		}
	}
}

// flip is a request that changes the label of an owner's row.
func (p *project) flip(owner, row int) string {
	to := "on"
	if r := p.tables[owner][row-1]; (r.Labels[0] == 1) != slices.Contains(r.Masks["class"], true) {
		to = "off"
	}
	return fmt.Sprintf("relabel: [{rows: [%d], to: %q}]\n", row, to)
}
