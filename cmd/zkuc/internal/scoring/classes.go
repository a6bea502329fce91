package scoring

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/zkuc/zkuc/models"
)

// chanceAUC is the AUC of any constant answer.
const chanceAUC = 0.5

// ClassScores are the scores that a common class cannot carry alone. They cover the classes that
// occur in the rows, and are nil unless at least two do.
type ClassScores struct {
	// BalancedAccuracy is the mean over the classes of the share of its rows that are right.
	BalancedAccuracy *float64 `json:"balanced_accuracy,omitempty"`
	BalancedBaseline *float64 `json:"balanced_accuracy_baseline,omitempty"`
	// AUC is the mean over the classes of the area under the ROC curve of that class against the rest.
	AUC         *float64 `json:"auc,omitempty"`
	AUCBaseline *float64 `json:"auc_baseline,omitempty"`
}

// Confusion is the outcome for one label.
type Confusion struct {
	Label   string   `json:"label"`
	Classes []string `json:"classes"`
	// Counts[i][j] counts the rows of class i for which the model gives class j.
	Counts [][]int `json:"counts"`
	ClassScores
}

// Class returns the index of the class that labels or predictions give to one of the spec's labels.
// A label of no or yes has the classes 0 and 1.
func Class(spec *models.Spec, label int, outputs []float64) int {
	switch {
	case spec.Head() == models.SoftmaxHead:
		return floats.MaxIdx(outputs)
	case outputs[label] >= 0.5:
		return 1
	}
	return 0
}

func newConfusion(spec *models.Spec, label int, truth []models.Row, predictions [][]float64) Confusion {
	c := Confusion{Label: spec.Labels[label].Name, Classes: spec.Labels[label].Categories}
	if c.Classes == nil {
		c.Classes = []string{"no", "yes"}
	}
	for range c.Classes {
		c.Counts = append(c.Counts, make([]int, len(c.Classes)))
	}
	for i, row := range truth {
		c.Counts[Class(spec, label, row.Labels)][Class(spec, label, predictions[i])]++
	}
	var recalls, areas []float64
	for class, rows := range c.rows() {
		if rows == 0 || rows == len(truth) {
			continue
		}
		recalls = append(recalls, float64(c.Counts[class][class])/float64(rows))
		if spec.Head() == models.SoftmaxHead {
			areas = append(areas, area(class, truth, predictions))
		} else if class == 1 {
			areas = append(areas, area(label, truth, predictions))
		}
	}
	if recalls != nil {
		c.ClassScores = ClassScores{mean(recalls), new(1 / float64(len(recalls))), mean(areas), new(chanceAUC)}
	}
	return c
}

// area is the AUC of one output. Tied predictions count half.
func area(output int, truth []models.Row, predictions [][]float64) float64 {
	scores, positive := make([]float64, len(truth)), make([]bool, len(truth))
	for i, row := range truth {
		scores[i], positive[i] = predictions[i][output], row.Labels[output] == 1
	}
	stat.SortWeightedLabeled(scores, positive, nil)
	hits, falseAlarms, _ := stat.ROC(nil, scores, positive, nil)
	return integrate.Trapezoidal(falseAlarms, hits)
}

func mean(values []float64) *float64 { return new(stat.Mean(values, nil)) }

func meanScores(labels []Confusion) ClassScores {
	var balanced, baselines, areas []float64
	for _, c := range labels {
		if c.AUC != nil {
			balanced, baselines = append(balanced, *c.BalancedAccuracy), append(baselines, *c.BalancedBaseline)
			areas = append(areas, *c.AUC)
		}
	}
	if areas == nil {
		return ClassScores{}
	}
	return ClassScores{mean(balanced), mean(baselines), mean(areas), new(chanceAUC)}
}

// rows counts the rows of each class.
func (c Confusion) rows() []int {
	totals := make([]int, len(c.Classes))
	for class, counts := range c.Counts {
		for _, n := range counts {
			totals[class] += n
		}
	}
	return totals
}

func (c Confusion) commonest() string {
	rows := c.rows()
	return c.Classes[slices.Index(rows, slices.Max(rows))]
}

// given lists the classes that the model gives, and missed those that occur and that it never gives.
func (c Confusion) answers() (given, missed []string) {
	for class, rows := range c.rows() {
		if slices.ContainsFunc(c.Counts, func(counts []int) bool { return counts[class] > 0 }) {
			given = append(given, c.Classes[class])
		} else if rows > 0 {
			missed = append(missed, c.Classes[class])
		}
	}
	return given, missed
}
