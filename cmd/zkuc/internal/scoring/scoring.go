// Package scoring rates a model on labelled rows. Each score comes with its baseline: the score of
// the best answer that ignores the features, which is chosen on those same rows.
package scoring

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// Report holds every score. One that is undefined on these rows is nil.
type Report struct {
	// Score is R² or accuracy, as Measure says. Without one, Unscored says why.
	Score    *float64 `json:"score"`
	Measure  string   `json:"measure,omitempty"`
	Unscored string   `json:"unscored,omitempty"`
	// Baseline is the Score of the answer that BaselineRule describes.
	Baseline     *float64 `json:"baseline"`
	BaselineRule string   `json:"baseline_rule,omitempty"`
	ScoredRows   int      `json:"scored_rows"`
	// ClassScores is the mean over Confusion, which has an entry for each label that is no number.
	ClassScores
	Confusion []Confusion `json:"confusion,omitempty"`
}

// Model scores the fixed-point predictions of one model, or the mean of an ensemble's, on the kept rows.
func Model(l *models.Learner, rows models.RowSource, ensemble ...[]float64) (*Report, error) {
	predictions, err := l.PredictFrom(rows, ensemble...)
	if err != nil {
		return nil, err
	}
	return Predictions(l.Spec(), rows, predictions), nil
}

// Predictions scores outputs that are already computed, one for each row.
func Predictions(spec *models.Spec, rows models.RowSource, predictions [][]float64) *Report {
	truth, predictions := kept(spec, rows, predictions)
	score, measure, err := golden.Score(spec, truth, predictions)
	if err != nil {
		return &Report{Unscored: err.Error(), ScoredRows: len(truth)}
	}
	r := &Report{Score: &score, Measure: measure, ScoredRows: len(truth)}
	if spec.Head() == models.RegressionHead {
		r.Baseline, r.BaselineRule = new(0.0), "always the mean"
		return r
	}
	right := 0
	for label := range spec.Labels {
		c := newConfusion(spec, label, truth, predictions)
		r.Confusion = append(r.Confusion, c)
		right += slices.Max(c.rows())
	}
	r.ClassScores = meanScores(r.Confusion)
	r.Baseline = new(float64(right) / float64(len(truth)*len(spec.Labels)))
	r.BaselineRule = "always each label's commoner answer"
	if len(spec.Labels) == 1 {
		r.BaselineRule = fmt.Sprintf("always %q", r.Confusion[0].commonest())
	}
	return r
}

// kept returns the rows that their masks keep, with their labels only, and their predictions.
func kept(spec *models.Spec, rows models.RowSource, all [][]float64) (truth []models.Row, predictions [][]float64) {
	for i := range rows.Len() {
		if _, labels, isKept := golden.Mask(spec, rows.Row(i)); isKept {
			truth, predictions = append(truth, models.Row{Labels: labels}), append(predictions, all[i])
		}
	}
	return truth, predictions
}

func isOther(category string) bool { return text.Key(category) == "other" }

// Pooled counts the feature cells that fall into their column's category for all other values.
func Pooled(spec *models.Spec, rows models.RowSource) (cells int) {
	var inputs []int
	first := 0
	for _, c := range spec.Features {
		if c.Other {
			inputs = append(inputs, first+slices.IndexFunc(c.Categories, isOther))
		}
		first += c.Width()
	}
	if inputs == nil {
		return 0
	}
	for i := range rows.Len() {
		features := rows.Row(i).Features
		for _, at := range inputs {
			cells += int(features[at])
		}
	}
	return cells
}
