package main

import (
	"fmt"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// heldOutReport counts what a scored table has that the spec does not provide for.
type heldOutReport struct {
	tableReport
	Pooled int `json:"pooled_values"`
}

// openScored reads a table that is only scored, which no value outside the spec can stop.
func (f *tableFlags) openScored(c *console, spec *models.Spec, path string) (*models.Data, *heldOutReport, error) {
	data, err := f.openHeldOut(c, spec, path)
	if err != nil {
		return nil, nil, err
	}
	r := &heldOutReport{reportOf(data), scoring.Pooled(spec, data)}
	if r.Pooled > 0 {
		c.warn("%s: pooled %s into the category \"other\"", path, text.Count(r.Pooled, "value"))
	}
	return data, r, nil
}

// notes tells a page's reader which rows were scored. A nil report stands for the training rows.
func (r *heldOutReport) notes() []string {
	if r == nil {
		return []string{"The scores are on the training rows, and so may flatter the model."}
	}
	return append([]string{fmt.Sprintf("The scores are on a held-out table of %s.", text.Count(r.Rows, "row"))}, r.adjustments()...)
}

// adjustments says what became of the values that the spec does not provide for.
func (r *heldOutReport) adjustments() (notes []string) {
	add := func(n int, noun, format string) {
		if n > 0 {
			notes = append(notes, fmt.Sprintf(format, text.Count(n, noun)))
		}
	}
	add(r.Clipped, "value", "Clipped into the spec's range: %s.")
	add(r.Pooled, "value", "Pooled into the category other: %s.")
	add(r.Unseen, "cell", "Masked, for a category that the spec lacks: %s.")
	add(r.UnseenLabels, "row", "Left out, for a class that the spec lacks: %s.")
	add(r.Dropped, "row", "Left out, without a label or without any feature: %s.")
	return notes
}

// describeScores prints what follows the main score.
func describeScores(c *console, r *scoring.Report) {
	for _, line := range r.Lines() {
		c.say("%s\n", line)
	}
	if table := r.ConfusionTable(); table != nil {
		c.say("\n")
		c.table(table)
		c.say("\n")
	}
}
