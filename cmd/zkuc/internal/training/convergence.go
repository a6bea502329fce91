package training

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

// Convergence says whether more training would clearly give a better model.
//
// The loss curve cannot tell: along the valley that correlated columns make, it is flat long before the
// end. So a quasi-Newton method carries on from the trained weights, and shows what there is to gain.
type Convergence struct {
	Converged bool `json:"converged"`
	// Unconverged gives the evidence and the next step.
	Unconverged string `json:"unconverged,omitempty"`
}

const (
	// worthwhileGain is in R² or balanced accuracy, and must also be certainGain standard errors.
	worthwhileGain = 0.03
	certainGain    = 2
	// divergedLoss is the multiple of the initial loss that the noise of minibatches does not explain.
	divergedLoss = 1.5
	// The judged rows are fewer for a large model, so that rows times weights stays near judgedWork.
	mostJudged, leastJudged, judgedWork = 2000, 200, 1 << 23
	probeEvaluations                    = 60
)

const lowerTheRate = "lower training.learning_rate, to a quarter at first"

// trail keeps the ends of a training, and the mean of the weights over its last tenth.
type trail struct {
	initial, final, recent []float64
	from, steps            int
}

func newTrail(initial []float64, steps int) *trail {
	return &trail{initial: initial, final: initial, recent: make([]float64, len(initial)), from: steps * 9 / 10, steps: steps}
}

func (t *trail) add(step int, weights []float64) {
	t.final = weights
	if step > t.from {
		floats.AddScaled(t.recent, 1/float64(t.steps-t.from), weights)
	}
}

// judge holds a sample of the kept training rows.
type judge struct {
	spec      *models.Spec
	reference *golden.Reference
	rows      []models.Row
}

func newJudge(spec *models.Spec, reference *golden.Reference, rows models.RowSource, weights int) judge {
	j, size := judge{spec: spec, reference: reference}, min(max(judgedWork/weights, leastJudged), mostJudged)
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(rows.Len()) {
		if features, labels, kept := golden.Mask(spec, rows.Row(i)); kept {
			j.rows = append(j.rows, models.Row{Features: features, Labels: labels})
		}
		if len(j.rows) == size {
			break
		}
	}
	return j
}

func (j judge) convergence(t *trail) *Convergence {
	if len(j.rows) < 2 {
		return &Convergence{Converged: true}
	}
	first, last := j.reference.Loss(j.rows, t.initial), j.reference.Loss(j.rows, t.final)
	if last > divergedLoss*first {
		return unconverged(fmt.Sprintf("the loss rose from %.3g to %.3g", first, last), lowerTheRate)
	}
	// Each half of the rows judges what was learnt on the other, so that overfitting is no gain.
	left, right := j.rows[:len(j.rows)/2], j.rows[len(j.rows)/2:]
	forLeft, forRight := j.probe(right, t.final), j.probe(left, t.final)
	now := j.merits(j.reference.Predict(j.rows, t.final))
	better := j.merits(slices.Concat(j.reference.Predict(left, forLeft), j.reference.Predict(right, forRight)))
	gains := floats.SubTo(make([]float64, len(now)), better, now)
	gain := floats.Sum(gains)
	if !(gain > worthwhileGain && gain > certainGain*floats.Norm(gains, 2)) {
		return &Convergence{Converged: true}
	}
	measure, next := "balanced accuracy", "raise training.epochs, to four times as many at first, or training.learning_rate"
	if j.spec.Head() == models.RegressionHead {
		measure = "R²"
	}
	switch steadied := floats.Sum(j.merits(j.reference.Predict(j.rows, t.recent))); {
	case steadied-floats.Sum(now) > gain/2:
		next = "the weights swing from step to step, so " + lowerTheRate
	case j.spec.Head() == models.RegressionHead && floats.Norm(forLeft, math.Inf(1)) > j.spec.WeightBound:
		next += ", and model.weight_bound too, which the better weights exceed"
	}
	evidence := fmt.Sprintf("%s on the training rows is about %.2f, and this model can reach %.2f",
		measure, floats.Sum(now), floats.Sum(better))
	return unconverged(evidence, next)
}

func unconverged(evidence, next string) *Convergence {
	return &Convergence{Unconverged: fmt.Sprintf("training has not converged: %s; %s", evidence, next)}
}

// probe lowers the spec's own loss on some rows with L-BFGS.
func (j judge) probe(rows []models.Row, from []float64) []float64 {
	problem := optimize.Problem{
		Func: func(weights []float64) float64 { return j.reference.Loss(rows, weights) },
		Grad: func(gradient, weights []float64) { copy(gradient, j.reference.Gradient(rows, weights)) },
	}
	// A line search may fail at the kink of a ReLU. The best point before it is as good a witness.
	result, _ := optimize.Minimize(problem, from, &optimize.Settings{FuncEvaluations: probeEvaluations}, &optimize.LBFGS{})
	if result == nil || !(result.F < problem.Func(from)) {
		return from
	}
	return result.X
}

// merits gives each row's share of R² or of balanced accuracy, so that a difference has a standard error.
func (j judge) merits(predictions [][]float64) []float64 {
	if j.spec.Head() == models.RegressionHead {
		return j.regressionMerits(predictions)
	}
	merits := make([]float64, len(j.rows))
	for label := range j.spec.Labels {
		sizes := map[int]int{}
		for _, row := range j.rows {
			sizes[scoring.Class(j.spec, label, row.Labels)]++
		}
		for i, row := range j.rows {
			if class := scoring.Class(j.spec, label, row.Labels); class == scoring.Class(j.spec, label, predictions[i]) {
				merits[i] += 1 / float64(sizes[class]*len(sizes)*len(j.spec.Labels))
			}
		}
	}
	return merits
}

func (j judge) regressionMerits(predictions [][]float64) []float64 {
	labels, merits := make([]float64, len(j.rows)), make([]float64, len(j.rows))
	for i, row := range j.rows {
		labels[i] = row.Labels[0]
	}
	if floats.Min(labels) == floats.Max(labels) {
		return merits // R² has no value
	}
	n, variance := float64(len(labels)), stat.PopVariance(labels, nil)
	for i, y := range labels {
		miss := predictions[i][0] - y
		merits[i] = (1 - miss*miss/variance) / n
	}
	return merits
}
