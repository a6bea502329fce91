package draft

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// settings are what trials choose. Each comes from a short list, so none can carry a row.
type settings struct {
	kind string
	// gentle limits the features' gains. An image's outer pixels hardly vary, and are noise if amplified.
	gentle       bool
	rate         float64
	epochs       int
	classWeights []int
	// weightBound is 0 for the default.
	weightBound float64
}

var plain = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

// quote writes any text as one YAML scalar.
func quote(s string) string {
	if plain.MatchString(s) && !strings.EqualFold(s, "null") {
		return s
	}
	return strconv.Quote(s)
}

func list[T any](items []T, show func(T) string) string {
	shown := make([]string, len(items))
	for i, item := range items {
		shown[i] = show(item)
	}
	return "[" + strings.Join(shown, ", ") + "]"
}

func (e entry) render(categoriesKey string, gentle bool) string {
	keys := []string{"name: " + quote(e.name)}
	if e.figures == nil {
		keys = append(keys, categoriesKey+": "+list(e.categories, quote))
	} else {
		keys = append(keys, e.figures.keys(e.date, gentle))
	}
	if e.other {
		keys = append(keys, "other: true")
	}
	return "{" + strings.Join(keys, ", ") + "}"
}

func (d description) regression() bool { return d.labels[0].figures != nil }

// hiddenUnits leaves a few units for each class.
func (d description) hiddenUnits() int {
	if d.labels[0].width() > 5 {
		return 32
	}
	return 16
}

func (d description) renderColumns(gentle bool) string {
	var out strings.Builder
	for _, e := range d.features {
		fmt.Fprintf(&out, "    - %s\n", e.render("categories", gentle))
	}
	if len(d.labels) > 1 {
		fmt.Fprintf(&out, "  labels: %s\n", list(d.labels, func(e entry) string { return quote(e.name) }))
	} else {
		fmt.Fprintf(&out, "  label: %s\n", d.labels[0].render("classes", false))
	}
	if d.id != "" {
		fmt.Fprintf(&out, "  # Requests may name rows by this column. It never reaches the trainer.\n  id: %s\n", quote(d.id))
	}
	return out.String()
}

// render writes the same comments for every table, and always clips: either could show an outlier.
func (d description) render(s settings) string {
	model, weights, masks := "kind: "+s.kind, "", "[feature, sample, class]"
	if s.kind == models.MLP {
		model += fmt.Sprintf(", hidden: [%d], activation: relu, init_seed: 1", d.hiddenUnits())
	}
	if s.weightBound > 0 {
		model += ", weight_bound: " + plainNumber(s.weightBound)
	}
	if s.classWeights != nil {
		weights = ", class_weights: " + list(s.classWeights, strconv.Itoa)
	}
	if d.regression() {
		masks = "[feature, sample]"
	}
	return fmt.Sprintf(`# Drafted by zkuc init. A spec is public: anyone who checks a proof reads these names and figures.
# They were rounded from the table, so widen or rename what still says too much.
version: 1
name: %s

data:
  # A value outside its range is moved to the nearer end, and counted. A forgotten cell counts as typical.
  clip: true
  features:
%s
model: {%s}

# Every step is proved, so fewer epochs or a larger batch make a round shorter.
training: {optimizer: msgd, batch: %d, learning_rate: %v, epochs: %d%s}

# What owners can withdraw: single cells, whole rows, and, for classes, a wrong label.
masks: %s

# Open lets owners enrol after the first round. A trainer can then enrol a copy of a forgotten row
# under a false name. To rule that out, write closed; to have enrolments vouched for, a registrar's key.
# Amendments let the trainer change the model and its training later, in public. It can steer the model
# that way. To fix both for good, write false.
protocol: {enrolment: open, amendments: true}
`, quote(d.name), d.renderColumns(s.gentle), model, batch, s.rate, s.epochs, weights, masks)
}

func (d description) spec(s settings) (*models.Spec, error) {
	return models.ParseSpec("the drafted spec", []byte(d.render(s)))
}

// reveals lists what a reader of the spec learns about the table.
func (d description) reveals(s settings) []string {
	var numeric, named, lines []string
	for _, e := range slices.Concat(d.features, d.labels) {
		switch {
		case e.figures != nil:
			numeric = append(numeric, e.name)
		case e.categories != nil:
			lines = append(lines, fmt.Sprintf("the common values of %q: %s", e.name, list(e.categories, strconv.Quote)))
		default:
			named = append(named, e.name)
		}
	}
	if numeric != nil {
		lines = append(lines, fmt.Sprintf("a rounded range, mean and spread of %s: %s", text.Count(len(numeric), "column"), text.List(numeric)))
	}
	if d.id != "" {
		named = append(named, d.id)
	}
	if named != nil {
		lines = append(lines, "the name, but no value, of "+text.List(named))
	}
	if d.labels[0].other {
		lines = append(lines, fmt.Sprintf("that %q has rarer classes too", d.labels[0].name))
	}
	if s.classWeights != nil {
		lines = append(lines, "roughly how rare each class is, by its weight")
	}
	return append(lines, fmt.Sprintf("the table's name, %q, and the settings that suit it", d.name))
}
