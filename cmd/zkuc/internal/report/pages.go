package report

import (
	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/training"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// Audit is the page for a reader who knows no cryptography. The report may be nil if there is a refusal,
// which is the ledger's alone.
func Audit(r *unlearn.Report, refusal error, attached Attachments) ([]byte, error) {
	page := struct {
		*unlearn.Report
		Attachments
		Refusal string
		Model   *models.Spec
		Trusted bool
		Keyless bool
	}{Report: r, Attachments: attached}
	if refusal != nil {
		page.Refusal = refusal.Error()
	}
	if r != nil {
		var err error
		if page.Model, err = models.ParseSpec("the ledger's spec", []byte(r.Spec)); err != nil {
			return nil, err
		}
		page.Trusted = r.Keys.Level == unlearn.Green
		page.Keyless = r.System == "sumcheck"
	}
	return render("audit", page)
}

// Run is one training on a page.
type Run struct {
	Name string
	*training.Outcome
}

// Training is the page of loss curves and scores. The notes say what was scored.
func Training(spec *models.Spec, notes []string, runs ...Run) ([]byte, error) {
	chart := Chart{Title: "Training loss", XLabel: "step", YLabel: "mean over the kept rows, scaled units"}
	for i, run := range runs {
		for j, curve := range [][]training.Point{run.Loss, run.FloatLoss} {
			s := Series{Name: run.Name + ", " + []string{"fixed point", "float"}[j], Dashed: j == 1, Colour: []int{0, 5, 1, 4}[(2*i+j)%4]}
			for _, p := range curve {
				s.X, s.Y = append(s.X, float64(p.Step)), append(s.Y, p.Loss)
			}
			chart.Series = append(chart.Series, s)
		}
	}
	return render("training", struct {
		Model *models.Spec
		Notes []string
		Runs  []Run
		Chart Chart
	}{spec, notes, runs, chart})
}

// Scores is the page of one model's scores. The notes say which model it is, and what was scored.
func Scores(spec *models.Spec, notes []string, scores *scoring.Report) ([]byte, error) {
	return render("scored", struct {
		Model  *models.Spec
		Notes  []string
		Scores *scoring.Report
	}{spec, notes, scores})
}

// Benchmark is a page with a table and its plots.
type Benchmark struct {
	Title  string
	Notes  []string
	Table  [][]string // the header first
	Charts []Chart
}

// HTML renders the page.
func (b Benchmark) HTML() ([]byte, error) { return render("benchmark", b) }
