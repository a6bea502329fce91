package unlearn

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// company is a custodian's project on generated rows.
type company struct {
	*project
	*Custodian
}

func custodianSpec(protocol string) []byte {
	text := logistic.Spec(testkit.Minibatches, logistic.Masks(), "protocol: {block_rows: 4, enrolment: open, amendments: true"+protocol+"}")
	return bytes.Replace(text, []byte("  features:"), []byte("  id: customer\n  features:"), 1)
}

func newCompany(t testing.TB, specText []byte, rows int) *company {
	t.Helper()
	p := &project{TB: t, dir: t.TempDir(), spec: testkit.Must(models.ParseSpec("spec.yaml", specText))}
	p.tables = [][]models.Row{p.newRows(rows, 0)}
	return companyOf(p, testkit.Must(StartCustodian(p.path("custodian"), p.path("ledger"), p.spec, p.spec.NewData("rows", p.tables[0]))))
}

func companyOf(p *project, c *Custodian) *company {
	p.trainer = c.Trainer
	p.Cleanup(p.close)
	return &company{p, c}
}

func openCompany(t testing.TB, from string) *company {
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(from)))
	c := testkit.Must(OpenCustodian(p.path("custodian")))
	p.spec = c.Spec()
	return companyOf(p, c)
}

func (c *company) copied() *company { return openCompany(c.TB, c.dir) }

func (c *company) ledgerFolder() string { return c.path("ledger") }

// idOf is the id of a row of the first table, counted from 1.
func idOf(row int) string { return fmt.Sprint("generated-0-", row-1) }

func (c *company) forget(row int, features ...string) []byte {
	return testkit.Must(c.Forget(ForgetOptions{IDs: []string{idOf(row)}, Features: features})).Certificates[0].File
}

func (c *company) runRound() RoundResult { return testkit.Must(c.Round(c.Context(), RoundOptions{})) }

func (c *company) auditFor(files ...[]byte) *Report {
	return testkit.Must(Audit(c.Context(), c.ledgerFolder(), AuditOptions{Certificates: files}))
}

// judges requires a state of each certificate, and returns the last one's report.
func (c *company) judges(want certificate.State, files ...[]byte) (r *CertificateReport) {
	c.Helper()
	audited := c.auditFor(files...)
	for i, file := range files {
		var err error
		r, err = audited.CheckCertificate(file)
		if bad := want == certificate.Overdue || want == certificate.Broken; r == nil || r.State != want || errors.Is(err, ErrInvalid) != bad {
			c.Fatalf("certificate %d should be %s: %+v, %v", i, want, r, err)
		}
	}
	return r
}

func fates(r *CertificateReport) (all []string) {
	for _, cell := range r.Rows[0].Cells {
		all = append(all, cell.Fate)
	}
	return all
}

func TestKeylessCertificatesGoFromPendingToErased(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(""), 6)
	early := c.forget(1)
	if r := c.judges(certificate.Pending, early); r.Rows[0].Trained || r.ID != idOf(1) {
		t.Errorf("before any round: %+v", r)
	}
	c.runRound()
	whole, part := c.forget(2), c.forget(5, "u")
	r := c.judges(certificate.Pending, part, whole)
	if want := c.spec.DescribeFeatures(c.rows()[1].Features); !r.Rows[0].Trained || r.Rows[0].Cells[1].Value != want[1] {
		t.Errorf("she is shown %+v, and her row has %v", r.Rows, want)
	}
	c.runRound()
	testkit.Must(c.Add(c.spec.NewData("more", c.newRows(2, 1))))
	c.runRound()
	if got := fates(c.judges(certificate.Erased, early, whole, part)); !slices.Equal(got, []string{"forgotten", "kept", "kept", "kept"}) {
		t.Errorf("her cells are %v", got)
	}
	if s := testkit.Must(c.Status()); s.Held != 6 || s.NeedsRound {
		t.Errorf("the status is %+v", s)
	}
	c.provesAPrediction()
}

func TestKeylessCertificatesOutlastHerFurtherRequests(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(", shards: 2"), 8)
	c.runRound()
	relabel := func(d *models.Data) (*models.Data, error) { return d.ParseRequest("request", []byte(c.flip(0, 6))) }
	files := [][]byte{c.forget(1, "u"), c.forget(1, "v"), c.forget(1), c.forget(6, "u")}
	files = append(files, testkit.Must(c.Forget(ForgetOptions{Mask: relabel})).Certificates[0].File)
	if again := testkit.Must(c.Reissue(idOf(6))); !bytes.Equal(again[0].File, files[4]) {
		t.Error("her certificate is another one now")
	}
	if last := c.runRound(); last.Number != 3 {
		t.Errorf("the last round is %d", last.Number)
	}
	r := c.judges(certificate.Erased, files...)
	if !slices.Equal(fates(r), []string{"forgotten", "kept", "kept", "changed"}) || !strings.Contains(r.Summary, "can change it again") {
		t.Errorf("got %+v", r)
	}
}

func TestKeylessCustodianKeepsNothingOfAForgottenRow(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(""), 4)
	c.forget(1, "u")
	secrets := [][]byte{[]byte(idOf(2)), keyless.Seed(c.blocks()[0]), slices.Clone(c.custody.Wishes[0].Seed[:])}
	c.runRound()
	secrets = append(secrets, codec.Encode(func(w *codec.Codec) {
		cells := keyless.Of(c.ledger).EncodeRow(c.rows()[1]).Small
		w.Varints(&cells, len(cells))
	}))
	holds := func(c *company, secret []byte) bool {
		return slices.ContainsFunc(slices.Collect(maps.Values(contents(c.Trainer.dir))), func(data []byte) bool { return bytes.Contains(data, secret) })
	}
	if !holds(c, secrets[0]) || !holds(c, secrets[2]) || !holds(c, secrets[3]) {
		t.Fatal("the search does not find what is there")
	}
	c.forget(2)
	// It stops after it has published the round, and before its own erasure.
	testkit.Must(c.Trainer.round(t.Context(), RoundOptions{}, testkit.Must(c.requestWishes())))
	testkit.NoError(t, c.Close())
	testkit.NoError(t, testkit.Must(OpenTrainer(c.Trainer.dir)).Close())
	for i, secret := range secrets {
		if holds(c, secret) {
			t.Errorf("the folder holds secret %d", i)
		}
	}
	_, err := c.copied().Forget(ForgetOptions{IDs: []string{idOf(2)}})
	undecided(t, err, "unknown, or already forgotten")
}

func TestACustodianRefusesWhatWouldBreakAPromise(t *testing.T) {
	c := newCompany(t, custodianSpec(""), 4)
	c.forget(1)
	for want, options := range map[string]ForgetOptions{
		"unknown":        {IDs: []string{idOf(2), "nobody"}},
		"promised to be": {IDs: []string{idOf(2), idOf(1)}},
		"not a feature":  {IDs: []string{idOf(2)}, Features: []string{"height"}},
		"say what":       {},
	} {
		_, err := c.Forget(options)
		undecided(t, err, want)
	}
	for want, rows := range map[string][]models.Row{"on the ledger already": c.tables[0], "is dropped": c.tables[0][:1], "the id and the values": c.tables[0][1:]} {
		_, err := c.Add(c.spec.NewData("more", rows))
		undecided(t, err, want)
	}
	_, err := c.Trainer.Round(t.Context(), RoundOptions{})
	undecided(t, err, "is a custodian's folder")
	_, err = c.Accept(nil)
	undecided(t, err, "is a custodian's folder")
	if s := testkit.Must(c.Status()); s.Promised != 1 || s.Entries != 2 {
		t.Errorf("the status is %+v", s)
	}
}

func TestARefusedTableLeavesNoProject(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("spec.yaml", logistic.Spec("optimizer: bgd, batch: 2, max_rows: 2, learning_rate: 0.5, epochs: 1", "sample")))
	dir, ledgerDir := t.TempDir(), t.TempDir()
	_, err := StartCustodian(dir, ledgerDir, spec, spec.NewData("rows", synthetic.Rows(spec, 3, 1)))
	testkit.Fails(t, err, "max_rows")
	testkit.NoError(t, testkit.Must(StartCustodian(dir, ledgerDir, spec, spec.NewData("rows", synthetic.Rows(spec, 2, 1)))).Close())
}

func TestKeylessCustodianTakesARequestDuringAnInterruptedRound(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(""), 4)
	first := c.forget(1)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	_, err := c.Round(stopped, RoundOptions{})
	testkit.Fails(t, err, "canceled")
	c = c.copied()
	second := c.forget(2)
	c.runRound()
	c.judges(certificate.Erased, first, second)
}

func TestACustodianFindsOddIDsAndSignsNoEmptyPromise(t *testing.T) {
	c := newCompany(t, custodianSpec(""), 1)
	odd := c.newRows(3, 1)
	odd[0].ID, odd[1].ID, odd[2].ID = "a\u007f\u0085 \"\\😀", "Zoë", "NA"
	testkit.Must(c.Add(c.spec.NewData("more", odd)))
	testkit.Must(c.Forget(ForgetOptions{IDs: []string{odd[0].ID}}))
	for id, want := range map[string]string{"Zoe\u0308": "row 3 has", "NA": "no id finds 1 row"} {
		_, err := c.Forget(ForgetOptions{IDs: []string{id}})
		undecided(t, err, want)
	}
	_, err := c.Add(c.spec.NewData("more", odd[2:]))
	undecided(t, err, "has no ids")

	flip := ForgetOptions{Mask: func(d *models.Data) (*models.Data, error) {
		d.Rows[0].Masks = map[string][]bool{models.ClassMask: {true}}
		return d, nil
	}}
	testkit.Must(c.Forget(flip))
	_, err = c.Forget(flip)
	undecided(t, err, "takes back the relabelling")
}
