//go:build slow

package unlearn

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const weeks = 52

// liveAYear adds a row and forgets one in each week, and returns the certificates.
func liveAYear(c *company) (files [][]byte) {
	for week := 1; week <= weeks; week++ {
		added := c.newRows(1, uint64(week))
		testkit.Must(c.Add(c.spec.NewData("new", added)))
		leaver := fmt.Sprint("generated-", week-1, "-0")
		files = append(files, testkit.Must(c.Forget(ForgetOptions{IDs: []string{leaver}})).Certificates[0].File)
		c.runRound()
	}
	return files
}

func TestSlowAYearOfWeeklyRoundsAudits(t *testing.T) {
	t.Parallel()
	text := bytes.Replace(custodianSpec(""), []byte("block_rows: 4"), []byte("block_rows: 1"), 1)
	c := newCompany(t, bytes.Replace(text, []byte(testkit.Minibatches), []byte("optimizer: msgd, batch: 8, learning_rate: 0.5, epochs: 1"), 1), 1)
	c.judges(certificate.Erased, liveAYear(c)...)

	// Its next round is that of a new project with the same number of rows, and it keeps nothing of past weeks.
	fresh := newCompany(t, []byte(c.Spec().Text()), weeks+1)
	fresh.runRound()
	if old, young := c.runRound(), fresh.runRound(); old.Constraints != young.Constraints || len(c.lastEntry()) != len(fresh.lastEntry()) {
		t.Errorf("after a year a round is %+v, and in a new project %+v", old, young)
	}
	if s := testkit.Must(c.Status()); s.Held != 1 || len(contents(c.Trainer.dir)) != len(contents(fresh.Trainer.dir)) {
		t.Errorf("it holds %d rows, in the files %v", s.Held, slices.Collect(maps.Keys(contents(c.Trainer.dir))))
	}
}

func (c *company) lastEntry() []byte {
	return c.read("ledger/" + ledger.EntryName(len(c.ledger.Hashes)-1))
}

// BenchmarkARoundAfterAYear sets a project with 52 rounds against one that has the same blocks and one round.
// A round is timed from the opening of the folder, which reads the whole ledger.
func BenchmarkARoundAfterAYear(b *testing.B) {
	text := bytes.Replace(testkit.ReadShared(b, "specs", "diabetes.yaml"), []byte("  features:"), []byte("  id: customer\n  features:"), 1)
	text = append(text, "\nprotocol: {enrolment: open}\n"...)
	old, young := newCompany(b, text, 442), newCompany(b, text, 442)
	liveAYear(old)
	for week := 1; week <= weeks; week++ {
		testkit.Must(young.Add(young.spec.NewData("new", young.newRows(1, uint64(week)))))
	}
	young.runRound()
	best := map[*company]float64{old: math.Inf(1), young: math.Inf(1)}
	opening := maps.Clone(best)
	for range 5 {
		for _, c := range []*company{old, young} {
			timed := c.copied()
			testkit.NoError(b, timed.Close())
			began := time.Now()
			timed = companyOf(timed.project, testkit.Must(OpenCustodian(timed.Trainer.dir)))
			opening[c] = min(opening[c], time.Since(began).Seconds())
			timed.forget(7)
			timed.runRound()
			best[c] = min(best[c], time.Since(began).Seconds())
		}
	}
	b.ReportMetric(best[old], "round-s")
	b.ReportMetric(best[old]/best[young], "old/young")
	b.ReportMetric(1000*(opening[old]-opening[young])/(weeks-1), "ms/past-round")
}
