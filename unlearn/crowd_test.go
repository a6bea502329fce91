//go:build slow

package unlearn

import (
	"testing"
	"time"

	"filippo.io/age"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// BenchmarkTenThousandOwners has one generated row for each owner, on the diabetes spec. Only the one
// who forgets has a folder, and each timed step opens its folder as a command would.
func BenchmarkTenThousandOwners(b *testing.B) {
	const owners = 10_000
	p := newKeylessProject(b, testkit.ReadShared(b, "specs", "diabetes.yaml"), 1)
	identity := testkit.Must(age.GenerateX25519Identity())
	var packages [][]byte
	for _, row := range synthetic.Rows(p.spec, owners-1, 1) {
		o := &Owner{folder: &folder{seed: scheme.NewSeed(), identity: identity}, ledger: p.trainer.ledger, now: time.Now}
		table := testkit.Must(o.commit(o.ledger, p.spec.NewData("row", []models.Row{row}), 0))
		testkit.NoError(b, o.number(o.ledger, &table.Enrolment, 1))
		packages = append(packages, testkit.Must(o.pack(table, "")))
	}
	timed := func(unit string, work func()) {
		began := time.Now()
		work()
		b.ReportMetric(time.Since(began).Seconds(), unit)
	}
	round := func() {
		p.reopenTrainer()
		if rows := p.round().Rows; rows != owners {
			b.Fatalf("the round has %d rows", rows)
		}
	}
	timed("admit-s", func() { testkit.Must(p.trainer.AdmitAll(packages)) })
	timed("first-round-s", round)
	p.ask(0, "forget: [{rows: [1]}]")
	timed("round-s", round)
	timed("check-s", p.everyOwnerIsContent)
	timed("check-again-s", p.everyOwnerIsContent)
	timed("audit-s", func() { testkit.Must(p.audit()) })
	b.ReportMetric(float64(len(p.read("ledger/"+ledger.EntryName(owners+2))))/1e6, "round-MB")
}
