package draft

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

const (
	// stepBudget bounds the steps of a training, each of which costs a proof.
	stepBudget = 10_000
	// workBudget bounds the steps of a trial's fold, times the model's weights.
	workBudget = 8_000_000
	// epochPrice is the fall in relative loss that twice the steps must buy.
	epochPrice = 0.002
	// classEpochPrice is higher, since cross-entropy keeps falling long after the predictions settle.
	classEpochPrice = 0.004
	// fixedSteps stands for what a round costs apart from training, beside which a few steps are cheap.
	fixedSteps = 100
	// noticeable is a difference in relative loss that is worth a warning.
	noticeable = 0.02
	// patience is how many of epochChoices may pass without a gain.
	patience = 2
	// headStart is how many times its rival's steps a trial gets to catch up.
	headStart = 3
	// trialBound leaves the weights free, so that a trial shows what bound they need.
	trialBound = 1 << 10
)

var epochChoices = []int{1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300}

// trial is how some settings did on held-out rows.
type trial struct {
	settings
	// loss is relative to that of a model with no weights, and cost adds the price of the epochs.
	loss, cost      float64
	score, balanced float64
	measure         string
	missesAClass    bool
	// improving is set if the budget ended while the loss fell. shortfall is the loss above that of
	// an exact fit, where one is known.
	improving bool
	shortfall float64
}

func (t trial) diverged() bool { return t.loss > 1+noticeable }

// run is the training of one fold.
type run struct {
	fold
	reference *golden.Reference
	weights   []float64
	random    *rand.Rand
	// pending is the rest of the current pass over the rows.
	pending []int
	// tableRows sets the length of an epoch.
	tableRows, steps int
}

// trainUntil cuts batches as training on the whole table will. A short last batch matters: its few
// rows move the weights as far as a full one, and training ends on it.
func (r *run) trainUntil(step int) {
	var steps [][]int
	for ; r.steps < step; r.steps++ {
		size := min(batch, r.tableRows-r.steps%stepsIn(r.tableRows)*batch)
		for len(r.pending) < size {
			r.pending = slices.Concat(r.pending, r.random.Perm(len(r.train)))
		}
		steps, r.pending = append(steps, r.pending[:size]), r.pending[size:]
	}
	r.weights = r.reference.Train(r.train, steps, r.weights, nil)
}

func stepsIn(rows int) int { return (rows + batch - 1) / batch }

// lossAt returns the worst loss of a few late steps. Real training ends on another schedule, so a
// rate must not be chosen for one lucky step.
func (r *run) lossAt(step int) (worst float64) {
	for _, twentieths := range []int{18, 19, 20} {
		r.trainUntil((step*twentieths + 19) / 20)
		worst = max(worst, r.reference.Loss(r.test, r.weights))
	}
	return worst
}

// try trains with the settings, and fills in their epochs and their weight bound.
func (t *tuner) try(s settings, rival trial) (trial, error) {
	s.weightBound = 0
	spec, err := t.described.spec(s)
	if err != nil {
		return trial{}, err
	}
	free := *spec
	free.WeightBound = trialBound
	l, learnerErr := models.New(spec, models.Options{})
	reference, referenceErr := golden.New(&free)
	if err := errors.Join(learnerErr, referenceErr); err != nil {
		return trial{}, err
	}
	initial := l.InitialWeights()
	stepLimit := min(max(workBudget/len(initial), 100), stepBudget)
	var runs []*run
	for i, f := range t.split(spec) {
		random := rand.New(rand.NewPCG(uint64(i), 2))
		runs = append(runs, &run{fold: f, reference: reference, weights: initial, random: random, tableRows: t.tableRows})
	}
	return t.race(spec, s, runs, stepLimit, rival), nil
}

// race trains the folds side by side, and returns the number of epochs with the least cost.
func (t *tuner) race(spec *models.Spec, s settings, runs []*run, stepLimit int, rival trial) trial {
	var baseline, exact float64
	for _, r := range runs {
		baseline += r.reference.Loss(r.test, make([]float64, len(r.weights)))
		exact += exactLoss(spec, r)
	}
	baseline = max(baseline, 1e-12)
	best, previous, stale := trial{cost: math.Inf(1)}, math.Inf(1), 0
	price := classEpochPrice
	if spec.Head() == models.RegressionHead {
		price = epochPrice
	}
	epochSteps := stepsIn(t.tableRows)
	for i, epochs := range epochChoices {
		if i > 0 && epochs*epochSteps > stepLimit {
			break
		}
		s.epochs = epochs
		next := trial{settings: s}
		for _, r := range runs {
			next.loss += r.lossAt(min(epochs*epochSteps, stepLimit)) / baseline
		}
		next.cost = next.loss + price*math.Log2(float64(fixedSteps+epochs*epochSteps))
		next.shortfall = next.loss - exact/baseline
		best.improving = false
		if epochs*epochSteps > fixedSteps { // before that, chance outweighs progress
			stale++
		}
		if next.cost < best.cost || i == 0 {
			best, stale = next.judged(spec, runs), 0
			best.improving = i > 0 && previous-next.loss > noticeable/2 && best.balanced < 1-2*worthWeights
		}
		// A slow descent along a narrow valley looks stale, but an exact fit shows what is left.
		descending := next.shortfall > noticeable && next.loss < previous
		beaten := best.cost > rival.cost && epochs*epochSteps >= headStart*(fixedSteps+rival.epochs*epochSteps)
		if beaten || stale >= patience && !descending || next.loss > 100 || best.balanced == 1 {
			break
		}
		previous = next.loss
	}
	return best
}

// judged adds the scores of the folds' present weights, and the bound that those need.
func (t trial) judged(spec *models.Spec, runs []*run) trial {
	var rows []models.Row
	var predictions [][]float64
	largest := 0.0
	for _, r := range runs {
		rows, predictions = append(rows, r.test...), append(predictions, r.reference.Predict(r.test, r.weights)...)
		largest = max(largest, floats.Norm(r.weights, math.Inf(1)))
	}
	t.score, t.measure, _ = golden.Score(spec, rows, predictions) // without a score, measure is empty
	if shares := recalls(spec, rows, predictions); len(shares) > 0 {
		t.balanced, t.missesAClass = floats.Sum(shares)/float64(len(shares)), slices.Contains(shares, 0)
	}
	if needed := 1.5 * largest; needed > spec.WeightBound {
		t.weightBound = math.Exp2(math.Ceil(math.Log2(needed)))
	}
	return t
}
