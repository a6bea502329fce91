// Package draft writes a first spec for a table: one that shows no person, and that learns.
package draft

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// Schema is the spec's JSON Schema, for editors.
//
//go:embed spec.schema.json
var Schema string

// maxInputs is the spec's limit.
const maxInputs = 1 << 14

var kinds = []string{models.Linear, models.Logistic, models.Softmax, models.MLP}

// Draft is a spec's text, and how it came about. All but Text is for its author alone.
type Draft struct {
	Text         string            `json:"-"`
	Kind         string            `json:"kind"`
	LearningRate float64           `json:"learning_rate"`
	Epochs       int               `json:"epochs"`
	ClassWeights []int             `json:"class_weights,omitempty"`
	Features     int               `json:"features"`
	SetAside     map[string]string `json:"set_aside"`
	// Score is the float model's under cross-validation, if Measure is not empty.
	Score   float64 `json:"score"`
	Measure string  `json:"measure"`
	// Reveals lists what the spec tells its readers about the table.
	Reveals  []string `json:"reveals"`
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

func (d *Draft) note(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

func (d *Draft) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// New reads the table, and tries some settings on it. An empty kind is chosen.
func New(path string, labels []string, kind string, options models.ReadOptions) (*Draft, error) {
	if kind != "" && !slices.Contains(kinds, kind) {
		return nil, fmt.Errorf("%q is not a kind of model; %s", kind, text.Suggest(kind, kinds))
	}
	t, err := table.Read(path, labels, table.Options(options))
	if err != nil {
		return nil, err
	}
	d := &Draft{SetAside: map[string]string{}}
	described, err := d.describe(t, labels, kind)
	if err != nil {
		return nil, err
	}
	if inputs := described.inputs(); inputs > maxInputs {
		return nil, t.Errorf(t.Header, 0, "the table has too many columns: they make %d inputs, and the limit is %d; remove some", inputs, maxInputs)
	}
	described.name = modelName(path)
	candidates := []string{kind}
	if kind == "" {
		candidates = []string{described.simplestKind(), models.MLP}
	}
	spec, err := described.spec(settings{kind: candidates[0], rate: 1, epochs: 1})
	if err != nil {
		return nil, fmt.Errorf("%w (choose another --model or --label)", err)
	}
	data, err := spec.OpenData(path, options)
	if err != nil {
		return nil, err
	}
	if data.Len() == data.Dropped {
		return nil, fmt.Errorf("%s: no row has both a label and a feature; fill some in, or choose another --label", path)
	}
	if data.Clipped > 0 {
		d.note("the ranges leave out the most extreme rows, so training clips %s", text.Count(data.Clipped, "value"))
	}
	best, err := newTuner(described, spec, data).choose(candidates)
	if err != nil {
		return nil, err
	}
	d.adopt(described, best)
	return d, nil
}

func (d *Draft) adopt(described description, best trial) {
	d.Text, d.Reveals, d.Features = described.render(best.settings), described.reveals(best.settings), len(described.features)
	d.Kind, d.LearningRate, d.Epochs, d.ClassWeights = best.kind, best.rate, best.epochs, best.classWeights
	d.Score, d.Measure = best.score, best.measure
	switch {
	case best.shortfall > noticeable:
		d.warn("training has not converged: an exact fit has an R² about %.2f higher. Columns that nearly repeat each other "+
			"do that; replace one by their difference, or raise training.epochs", best.shortfall)
	case best.improving:
		d.warn("training has not converged in %s: the loss still falls. Raise training.epochs, if more proofs are worth it",
			text.Count(best.epochs, "epoch"))
	}
	if best.missesAClass {
		d.warn("in trials, a class was never predicted; it needs more rows, or features that tell it apart")
	}
}

func modelName(path string) string {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	if text.Trim(name) == "" || name == "-" {
		return "model"
	}
	return name
}

// width counts the inputs or classes that an entry makes.
func (e entry) width() int {
	if e.other && !slices.ContainsFunc(e.categories, func(name string) bool { return text.Key(name) == "other" }) {
		return len(e.categories) + 1
	}
	return max(len(e.categories), 1)
}

func (d description) inputs() (n int) {
	for _, e := range d.features {
		n += e.width()
	}
	return n
}

func (d description) simplestKind() string {
	switch {
	case d.regression():
		return models.Linear
	case d.labels[0].width() > 2:
		return models.Softmax
	}
	return models.Logistic
}
