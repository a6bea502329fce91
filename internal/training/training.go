// Package training trains a spec in fixed point and in floats side by side, without proofs.
package training

import (
	"math"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

// Outcome compares the two trainings.
type Outcome struct {
	Weights      []float64 `json:"weights"`
	FloatWeights []float64 `json:"float_weights"`
	// The scores are nil where the measure is undefined, and Unscored then says why.
	Score      *float64 `json:"score"`
	FloatScore *float64 `json:"float_score"`
	Measure    string   `json:"measure,omitempty"`
	Unscored   string   `json:"unscored,omitempty"`
	// Distance is the largest difference between a weight and its float twin.
	Distance  float64      `json:"max_weight_difference"`
	Steps     int          `json:"steps"`
	Saturated []Saturation `json:"saturated"`

	Loss, FloatLoss []Point `json:"-"`
}

// Saturation is models.Saturation as JSON.
type Saturation struct {
	Layer     string `json:"layer"`
	FirstStep int    `json:"first_step"`
	Steps     int    `json:"steps"`
}

// Point is the loss on the kept training rows after a step.
type Point struct {
	Step int
	Loss float64
}

// Options says what to train on and what to record.
type Options struct {
	Rows, Test []models.Row
	Seed       uint64
	Curves     bool
	Progress   func(done, total int)
}

const curvePoints = 100

// Run gives both trainings the same schedule and initial weights.
func Run(l *models.Learner, o Options) (*Outcome, error) {
	spec := l.Spec()
	reference, err := golden.New(spec)
	if err != nil {
		return nil, err
	}
	steps := spec.Schedule(len(o.Rows), o.Seed)
	out := &Outcome{Steps: len(steps), Saturated: []Saturation{}}
	record := func(curve *[]Point, step int, weights []float64) {
		if o.Curves && (step%max(len(steps)/curvePoints, 1) == 0 || step == len(steps)) {
			*curve = append(*curve, Point{step, reference.Loss(o.Rows, weights)})
		}
	}
	record(&out.Loss, 0, l.InitialWeights())
	record(&out.FloatLoss, 0, l.InitialWeights())
	trained, err := l.Train(o.Rows, steps, func(step int, weights []float64) {
		if record(&out.Loss, step, weights); o.Progress != nil {
			o.Progress(step, len(steps))
		}
	})
	if err != nil {
		return nil, err
	}
	out.Weights = trained.Weights
	out.FloatWeights = reference.Train(o.Rows, steps, l.InitialWeights(), func(step int, weights []float64) { record(&out.FloatLoss, step, weights) })
	for i, w := range out.Weights {
		out.Distance = max(out.Distance, math.Abs(w-out.FloatWeights[i]))
	}
	for _, s := range trained.Saturated {
		out.Saturated = append(out.Saturated, Saturation(s))
	}
	if o.Test == nil {
		o.Test = o.Rows
	}
	return out, out.score(l, reference, o.Test)
}

func (o *Outcome) score(l *models.Learner, reference *golden.Reference, rows []models.Row) error {
	predictions, err := l.Predict(rows, o.Weights)
	if err != nil {
		return err
	}
	score, measure, unscored := golden.Score(l.Spec(), rows, predictions)
	floatScore, _, _ := golden.Score(l.Spec(), rows, reference.Predict(rows, o.FloatWeights))
	if unscored != nil {
		o.Unscored = unscored.Error()
	} else {
		o.Score, o.FloatScore, o.Measure = &score, &floatScore, measure
	}
	return nil
}

// HoldOut sets every fifth row aside.
func HoldOut(rows []models.Row) (train, test []models.Row) {
	for i, row := range rows {
		if i%5 == 4 {
			test = append(test, row)
		} else {
			train = append(train, row)
		}
	}
	return train, test
}
