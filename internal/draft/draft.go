// Package draft writes a first spec for a table.
package draft

import (
	_ "embed"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/training"
	"github.com/zkuc/zkuc/models"
)

// Schema is the spec's JSON Schema, for editors.
//
//go:embed spec.schema.json
var Schema string

const (
	batch = 32
	// stepBudget bounds the steps of a training, each of which costs a proof.
	stepBudget = 300
	// trialRows bounds the rows on which settings are tried.
	trialRows = 5000
	// worthALayer is the gain in score for which a hidden layer's cost is accepted.
	worthALayer = 0.03
)

var (
	kinds         = []string{models.Linear, models.Logistic, models.Softmax, models.MLP}
	learningRates = []float64{0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2}
)

// Draft is a spec's text, and how it came about.
type Draft struct {
	Text         string            `json:"-"`
	Kind         string            `json:"kind"`
	LearningRate float64           `json:"learning_rate"`
	Features     int               `json:"features"`
	SetAside     map[string]string `json:"set_aside"`
	// Score is the float model's on every fifth row, if Measure is not empty.
	Score   float64 `json:"score"`
	Measure string  `json:"measure"`

	name, data string
	regression bool
	classes    int
	epochs     int
}

// New reads the table, and tries a few settings on it. An empty kind is chosen.
func New(path string, labels []string, kind string, options models.ReadOptions) (*Draft, error) {
	if kind != "" && !slices.Contains(kinds, kind) {
		return nil, fmt.Errorf("%q is not a kind of model; %s", kind, text.Suggest(kind, kinds))
	}
	t, err := table.Read(path, labels, table.Options{Encoding: options.Encoding, Decimal: options.Decimal, Sheet: options.Sheet})
	if err != nil {
		return nil, err
	}
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	d := &Draft{name: name, SetAside: map[string]string{}}
	if text.Trim(name) == "" {
		d.name = "model"
	}
	if err := d.describeData(t, labels, kind); err != nil {
		return nil, err
	}
	d.epochs = min(max(stepBudget*batch/len(t.Rows), 3), 30)
	candidates := []string{kind}
	if kind == "" {
		candidates = []string{d.simplestKind(), models.MLP}
	}
	d.Kind, d.LearningRate = candidates[0], 0.1
	spec, err := models.ParseSpec("the drafted spec", []byte(d.render()))
	if err != nil {
		return nil, fmt.Errorf("%w (choose another --model or --label)", err)
	}
	if _, err := spec.LoadData(path, options); err != nil {
		return nil, err
	}
	if err := d.tune(path, options, candidates); err != nil {
		return nil, err
	}
	d.Text = d.render()
	return d, nil
}

func (d *Draft) simplestKind() string {
	switch {
	case d.regression:
		return models.Linear
	case d.classes > 2:
		return models.Softmax
	}
	return models.Logistic
}

var plain = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

// quote writes any text as one YAML scalar.
func quote(s string) string {
	if plain.MatchString(s) && !strings.EqualFold(s, "null") {
		return s
	}
	return strconv.Quote(s)
}

func list(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

func (d *Draft) describeData(t *table.Table, labels []string, kind string) error {
	labelsAt, err := t.Columns(labels)
	if err != nil {
		return err
	}
	if len(t.Rows) == 0 {
		return t.Errorf(t.Header, 0, "the table has a header and no rows")
	}
	columns, err := survey(t)
	if err != nil {
		return err
	}
	var features, aside strings.Builder
	var id string
	var labelColumns []*column
	for _, c := range columns {
		reason, identifies := c.unusable()
		switch {
		case slices.Contains(labelsAt, c.at):
			labelColumns = append(labelColumns, c)
		case reason != "":
			if d.SetAside[c.name] = reason; identifies && id == "" {
				id = "  # Requests may name rows by this column. It never reaches the trainer.\n  id: " + quote(c.name) + "\n"
			} else {
				fmt.Fprintf(&aside, "  # Left out: %+q, since %s.\n", c.name, reason)
			}
		default:
			if _, err := t.Columns([]string{c.name}); err != nil {
				return err
			}
			if d.Features++; c.numeric {
				fmt.Fprintf(&features, "    - {name: %s, range: %s}\n", quote(c.name), c.bounds())
			} else {
				fmt.Fprintf(&features, "    - {name: %s, categories: %s}\n", quote(c.name), list(c.classes()))
			}
		}
	}
	if d.Features == 0 || len(labelColumns) == 0 {
		return t.Errorf(t.Header, 0, "a model needs a named label and at least one column that can be a feature")
	}
	label, err := d.describeLabel(t, labelColumns, kind)
	d.data = "  features:\n" + features.String() + label + id + aside.String()
	return err
}

func (d *Draft) describeLabel(t *table.Table, columns []*column, kind string) (string, error) {
	c := columns[0]
	if len(columns) > 1 {
		names := make([]string, len(columns))
		for i, c := range columns {
			names[i] = c.name
		}
		return "  labels: " + list(names) + "\n", nil
	}
	d.regression = c.numeric && (kind == models.Linear || !c.looksLikeClasses() && kind != models.Softmax)
	if d.classes = len(c.classes()); d.classes < 2 || !d.regression && d.classes > maxCategories {
		return "", t.Errorf(t.Header, c.at, "the label %q has %s; it needs 2 to %d classes, or numbers", c.name, text.Count(d.classes, "value"), maxCategories)
	}
	if d.regression {
		return fmt.Sprintf("  label: {name: %s, range: %s}\n", quote(c.name), c.bounds()), nil
	}
	return fmt.Sprintf("  label: {name: %s, classes: %s}\n", quote(c.name), list(c.classes())), nil
}

func (d *Draft) render() string {
	model, masks := "{kind: "+d.Kind+"}", "[feature, sample, class]"
	if d.Kind == models.MLP {
		model = "{kind: mlp, hidden: [16], activation: relu, init_seed: 1}"
	}
	if d.regression {
		masks = "[feature, sample]"
	}
	return fmt.Sprintf(`# Drafted by zkuc init. A spec is public: anyone who checks a proof reads these column names,
# ranges and categories. They were taken from the table, so widen or rename what says too much.
version: 1
name: %s

data:
  # A range is mapped onto [-1, 1]. A value outside it is an error, unless clip is true.
  clip: false
%s
model: %s

# Each step is one proof, so fewer epochs or a larger batch make a round shorter.
training: {optimizer: msgd, batch: %d, learning_rate: %v, epochs: %d}

# What owners can withdraw: single cells, whole rows, and, for classes, a wrong label.
masks: %s
`, quote(d.name), d.data, model, batch, d.LearningRate, d.epochs, masks)
}

// tune takes, for each kind, the learning rate with the least held-out loss.
func (d *Draft) tune(path string, options models.ReadOptions, candidates []string) error {
	chosen := *d
	for i, kind := range candidates {
		var rows []models.Row
		best, least := *d, math.Inf(1)
		for _, rate := range learningRates {
			trial := *d
			trial.Kind, trial.LearningRate = kind, rate
			spec, err := models.ParseSpec("the drafted spec", []byte(trial.render()))
			if err != nil {
				break // too many inputs for a hidden layer
			}
			if rows == nil {
				data, err := spec.LoadData(path, options)
				if err != nil {
					return err
				}
				rows = sample(data.Rows)
			}
			loss, err := trial.try(spec, rows)
			if err != nil {
				return err
			}
			if loss < least {
				best, least = trial, loss
			}
		}
		if i == 0 || best.Measure != "" && best.Score > chosen.Score+worthALayer {
			chosen = best
		}
	}
	*d = chosen
	return nil
}

func sample(rows []models.Row) []models.Row {
	out := make([]models.Row, min(len(rows), trialRows))
	for i := range out {
		out[i] = rows[i*len(rows)/len(out)]
	}
	return out
}

// try returns the worse loss of two schedules, which steers away from a rate on the edge of diverging.
func (d *Draft) try(spec *models.Spec, rows []models.Row) (loss float64, err error) {
	l, learnerErr := models.New(spec, models.Options{})
	reference, referenceErr := golden.New(spec)
	if err := errors.Join(learnerErr, referenceErr); err != nil {
		return 0, err
	}
	train, test := training.HoldOut(rows)
	if len(test) < 5 {
		train, test = rows, rows
	}
	for seed := range uint64(2) {
		weights := reference.Train(train, spec.Schedule(len(train), seed), l.InitialWeights(), nil)
		loss = max(loss, reference.Loss(test, weights))
		d.Score, d.Measure, _ = golden.Score(spec, test, reference.Predict(test, weights)) // without a score, Measure is empty
	}
	return loss, nil
}
