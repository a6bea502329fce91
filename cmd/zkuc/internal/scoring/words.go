package scoring

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/text"
)

// widestMatrix is the most classes whose whole confusion table is fit to read.
const widestMatrix = 20

// Lines gives each score with its baseline, as a terminal shows them after the main score.
func (r *Report) Lines() []string {
	if r.Score == nil {
		return nil
	}
	lines := []string{fmt.Sprintf("baseline %s, from %s: %.4f", r.Measure, r.BaselineRule, *r.Baseline)}
	if r.AUC != nil {
		return append(lines,
			fmt.Sprintf("balanced accuracy: %.4f (baseline %.4f)", *r.BalancedAccuracy, *r.BalancedBaseline),
			fmt.Sprintf("AUC: %.4f (baseline %.4f)", *r.AUC, *r.AUCBaseline))
	}
	if r.Confusion != nil {
		return append(lines, "no balanced accuracy or AUC: these rows are all of one class")
	}
	return lines
}

// ConfusionTable is the confusion table for people, with its header first. It is nil for a regression.
func (r *Report) ConfusionTable() [][]string {
	switch {
	case r.Confusion == nil:
		return nil
	case len(r.Confusion) > 1:
		return labelTable(r.Confusion)
	case len(r.Confusion[0].Classes) > widestMatrix:
		return r.Confusion[0].mistakes()
	}
	return r.Confusion[0].matrix()
}

func numerals(counts ...int) (cells []string) {
	for _, n := range counts {
		cells = append(cells, strconv.Itoa(n))
	}
	return cells
}

func (c Confusion) matrix() [][]string {
	table := [][]string{append([]string{`actual \ predicted`}, c.Classes...)}
	for class, name := range c.Classes {
		table = append(table, append([]string{name}, numerals(c.Counts[class]...)...))
	}
	return table
}

func (c Confusion) mistakes() [][]string {
	table := [][]string{{"actual", "rows", "right", "most often mistaken for"}}
	for class, rows := range c.rows() {
		wrong, mistake := slices.Clone(c.Counts[class]), ""
		wrong[class] = 0
		if most := slices.Max(wrong); most > 0 {
			mistake = fmt.Sprintf("%s (%d)", c.Classes[slices.Index(wrong, most)], most)
		}
		table = append(table, []string{c.Classes[class], strconv.Itoa(rows), strconv.Itoa(c.Counts[class][class]), mistake})
	}
	return table
}

func labelTable(labels []Confusion) [][]string {
	table := [][]string{{"label", "true no", "false yes", "false no", "true yes", "balanced accuracy", "AUC"}}
	for _, c := range labels {
		scores := []string{"none", "none"}
		if c.AUC != nil {
			scores = []string{fmt.Sprintf("%.4f", *c.BalancedAccuracy), fmt.Sprintf("%.4f", *c.AUC)}
		}
		table = append(table, slices.Concat([]string{c.Label}, numerals(c.Counts[0]...), numerals(c.Counts[1]...), scores))
	}
	return table
}

// Warnings says what a good-looking score hides, each with the next step.
func (r *Report) Warnings() (warnings []string) {
	if r.Score == nil || r.ScoredRows < 2 {
		return nil
	}
	const remedy = "give the rare classes more weight in training.class_weights, or train for more epochs"
	var constant []string
	for _, c := range r.Confusion {
		given, missed := c.answers()
		switch {
		case len(given) == 1 && len(r.Confusion) > 1:
			constant = append(constant, c.Label)
		case len(given) == 1 && missed == nil:
			warnings = append(warnings, fmt.Sprintf(
				"the model always gives %q, and these rows have no other class; score it on rows of every class", given[0]))
		case len(given) == 1:
			warnings = append(warnings, fmt.Sprintf(
				"the model always gives %q, so its accuracy is only that class's share of the rows; %s", given[0], remedy))
		case missed != nil:
			warnings = append(warnings, fmt.Sprintf("the model never gives %s; %s", text.List(missed), remedy))
		}
	}
	if constant != nil {
		warnings = append(warnings, fmt.Sprintf("the model always gives the same answer for %s; %s", text.List(constant), remedy))
	}
	if warnings == nil && !r.beatsBaseline() {
		warnings = append(warnings, fmt.Sprintf(
			"the model does no better than %s; check the label and the features, or try other training settings", r.BaselineRule))
	}
	return warnings
}

// beatsBaseline allows for class weights, which give up accuracy for balanced accuracy.
func (r *Report) beatsBaseline() bool {
	return *r.Score > *r.Baseline || r.AUC != nil && *r.BalancedAccuracy > *r.BalancedBaseline
}
