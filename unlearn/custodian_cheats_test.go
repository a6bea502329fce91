package unlearn

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// forged is a certificate that the custodian has changed, and signed.
func (c *company) forged(file []byte, change func(*certificate.Certificate)) []byte {
	parsed := testkit.Must(certificate.Parse(file))
	change(parsed)
	return parsed.Sign(c.ledger, c.signingKey())
}

func TestKeylessCustodianWhoForgesACertificateIsCaught(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(""), 6)
	early := c.forget(6)
	c.runRound()
	honest, other := c.forget(1), testkit.Must(certificate.Parse(c.forget(2))).Rows[0]
	const untrue, empty = "not those that the ledger held", "promises nothing"
	type forgery struct {
		of     []byte
		change func(*certificate.Certificate)
		want   string
	}
	forgeries := map[string]forgery{
		"other values":        {honest, func(t *certificate.Certificate) { t.Rows[0].Before.Cells[0]++ }, untrue},
		"another row's place": {honest, func(t *certificate.Certificate) { t.Rows[0].Index = other.Index }, untrue},
		"no such place":       {honest, func(t *certificate.Certificate) { t.Rows[0].Index = 4 }, untrue},
		"no such block":       {honest, func(t *certificate.Certificate) { t.Rows[0].Block = 9 }, untrue},
		"a short row":         {honest, func(t *certificate.Certificate) { t.Rows[0].After.Cells = nil }, untrue},
		"a huge value":        {honest, func(t *certificate.Certificate) { t.Rows[0].After.Cells[0] = math.MinInt64 }, untrue},
		"rows never enrolled": {early, func(t *certificate.Certificate) {
			r := &t.Rows[0]
			r.Before.Cells[0]++
			r.First[r.Index] = keyless.CommitRow(r.Before.Cells, r.Before.Blinder)
		}, untrue},
		"no change":                 {honest, func(t *certificate.Certificate) { t.Rows[0].After = t.Rows[0].Before }, empty},
		"a past round":              {honest, func(t *certificate.Certificate) { t.Round = 1 }, empty},
		"no row":                    {honest, func(t *certificate.Certificate) { t.Rows = nil }, "malformed"},
		"no date":                   {honest, func(t *certificate.Certificate) { t.Due = time.Time{} }, "malformed"},
		"another history":           {honest, func(t *certificate.Certificate) { t.Head[0]++ }, "another history"},
		"a round that never comes":  {honest, func(t *certificate.Certificate) { t.Round = 99 }, empty},
		"a round that is late":      {honest, func(t *certificate.Certificate) { t.Due = time.Now().Add(-day) }, "date has passed"},
		"a date that never comes":   {honest, func(t *certificate.Certificate) { t.Due = t.Due.AddDate(2, 0, 0) }, "more than a year"},
		"an entry beyond its round": {early, func(t *certificate.Certificate) { t.Entries = 99 }, "another history"},
		"an entry that never comes": {honest, func(t *certificate.Certificate) { t.Entries, t.Due = 99, time.Now().Add(-day) }, "date has passed"},
	}
	var files [][]byte
	for name, f := range forgeries {
		f.of = c.forged(f.of, f.change)
		files, forgeries[name] = append(files, f.of), f
	}
	audited := c.auditFor(files...)
	for name, f := range forgeries {
		r, err := audited.CheckCertificate(f.of)
		t.Run(name, func(t *testing.T) { refused(t, err, "the certificate is "+string(r.State), f.want) })
	}

	backdated := c.forged(early, func(t *certificate.Certificate) { t.Round = 2 })
	if r := c.judges(certificate.Pending, backdated); !r.Rows[0].Trained {
		t.Errorf("it hides that round 1 used the block: %s", r.Summary)
	}

	// Nobody else can make it look bad.
	for i := 0; i < len(honest); i += 7 {
		if r, err := audited.CheckCertificate(slices.Concat(honest[:i], []byte{honest[i] ^ 1}, honest[i+1:])); r != nil || err == nil {
			t.Fatalf("with byte %d changed: %+v, %v", i, r, err)
		}
	}
	_, err := audited.CheckCertificate(newCompany(t, custodianSpec(""), 1).forget(1))
	refused(t, err, "another project")
	_, err = c.auditFor().CheckCertificate(honest)
	undecided(t, err, "was not told")
}

func TestKeylessCustodianWhoKeepsTheRowIsCaught(t *testing.T) {
	t.Parallel()
	c := newCompany(t, custodianSpec(""), 4)
	restored := c.copied()
	file := c.forget(1)
	for name, bend := range map[string]func(*wish){
		"it keeps the row":        func(w *wish) { w.Bits = bitsOf(c.ledger, c.rows()[0]) },
		"it drops another":        func(w *wish) { w.Row = 1 },
		"it forgets only a value": func(w *wish) { w.Bits = map[string][]bool{models.FeatureMask: {false, true, true}} },
	} {
		cheat := c.copied()
		bend(&cheat.custody.Wishes[0])
		cheat.runRound()
		if r := cheat.judges(certificate.Broken, file); len(r.Rows) != 1 || !strings.Contains(r.Summary, "does not show it") {
			t.Errorf("%s: %+v", name, r)
		}
	}

	// A backup from before the promise breaks it, and forgetting later does not mend that.
	restored.runRound()
	later := restored.forget(1)
	restored.runRound()
	restored.judges(certificate.Broken, file)
	restored.judges(certificate.Erased, later)
	c.judges(certificate.Pending, file)
}
