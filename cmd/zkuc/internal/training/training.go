// Package training trains a spec in fixed point and in floats side by side, without proofs.
package training

import (
	"math"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

// Outcome compares the two trainings.
type Outcome struct {
	Weights      []float64 `json:"weights"`
	FloatWeights []float64 `json:"float_weights"`
	// Report rates the fixed-point weights, and FloatScore is its Score for the float ones.
	*scoring.Report
	FloatScore *float64 `json:"float_score"`
	// Convergence is nil unless the plan asks for it.
	*Convergence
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

// Plan says what to train on and what to record.
type Plan struct {
	// Test may be nil, to score on Rows.
	Rows, Test          models.RowSource
	Seed                uint64
	Curves, Convergence bool
	Progress            func(done, total int)
}

// Options is the plainest plan, for rows that are already built.
type Options struct{ Rows, Test []models.Row }

// Run is Compare for Options.
func Run(l *models.Learner, o Options) (*Outcome, error) {
	plan := Plan{Rows: models.RowSlice(o.Rows)}
	if o.Test != nil {
		plan.Test = models.RowSlice(o.Test)
	}
	return Compare(l, plan)
}

const curvePoints = 100

// Compare gives both trainings the same schedule and initial weights.
func Compare(l *models.Learner, p Plan) (*Outcome, error) {
	spec := l.Spec()
	reference, err := golden.New(spec)
	if err != nil {
		return nil, err
	}
	steps := spec.Schedule(p.Rows.Len(), p.Seed)
	out := &Outcome{Steps: len(steps), Saturated: []Saturation{}}
	record := func(curve *[]Point, step int, weights []float64) {
		if p.Curves && (step%max(len(steps)/curvePoints, 1) == 0 || step == len(steps)) {
			*curve = append(*curve, Point{step, reference.LossFrom(p.Rows, weights)})
		}
	}
	record(&out.Loss, 0, l.InitialWeights())
	record(&out.FloatLoss, 0, l.InitialWeights())
	path := newTrail(l.InitialWeights(), len(steps))
	trained, err := l.TrainFrom(p.Rows, steps, func(step int, weights []float64) {
		record(&out.Loss, step, weights)
		path.add(step, weights)
		if p.Progress != nil {
			p.Progress(step, len(steps))
		}
	})
	if err != nil {
		return nil, err
	}
	out.Weights = trained.Weights
	out.FloatWeights = reference.TrainFrom(p.Rows, steps, l.InitialWeights(), func(step int, weights []float64) {
		record(&out.FloatLoss, step, weights)
	})
	for i, w := range out.Weights {
		out.Distance = max(out.Distance, math.Abs(w-out.FloatWeights[i]))
	}
	for _, s := range trained.Saturated {
		out.Saturated = append(out.Saturated, Saturation(s))
	}
	if p.Convergence {
		out.Convergence = newJudge(spec, reference, p.Rows, len(out.Weights)).convergence(path)
	}
	if p.Test == nil {
		p.Test = p.Rows
	}
	out.FloatScore = scoring.Predictions(spec, p.Test, reference.PredictFrom(p.Test, out.FloatWeights)).Score
	out.Report, err = scoring.Model(l, p.Test, out.Weights)
	return out, err
}

// Warnings lists all that is wrong with the model, each with the next step.
func (o *Outcome) Warnings() []string {
	warnings := []string{}
	if o.Convergence != nil && !o.Converged {
		warnings = append(warnings, o.Unconverged)
	}
	return append(warnings, o.Report.Warnings()...)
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
