package draft

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/zkuc/zkuc/models"
)

const (
	batch = 32
	folds = 5
	// sampleRows and sampleCells bound the rows on which settings are tried.
	sampleRows  = 20_000
	sampleCells = 1 << 22
	// judgedRows is how many held-out rows suffice. A table with more leaves some folds out.
	judgedRows = 1500
	// worthALayer is the gain in score for which a hidden layer's cost is accepted.
	worthALayer = 0.03
	// surer is the part of the errors and of the loss that such a layer may leave, in place of that gain.
	surer       = 0.85
	trustedRows = 1000
	// wideInputs is the number from which one fold must do, if it has rows enough.
	wideInputs = 128
	// worthWeights is the gain in balanced accuracy for which heavier class weights are accepted.
	worthWeights = 0.03
	// manyFeatures is the number from which the features may be an image's pixels.
	manyFeatures = 32
	fewWeights   = 64
)

var learningRates = []float64{0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2}

// tuner chooses settings by cross-validation on a sample. It counts work and never time, so a
// table gives the same draft however fast the machine is.
type tuner struct {
	described description
	// sample is shuffled. It was read under spec, and is a part of tableRows.
	sample    []models.Row
	spec      *models.Spec
	tableRows int
}

func newTuner(described description, spec *models.Spec, data *models.Data) *tuner {
	t := &tuner{described: described, spec: spec, tableRows: data.Len() - data.Dropped}
	size := min(sampleRows, sampleCells/spec.Inputs())
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(data.Len()) {
		if row := data.Row(i); !row.Absent {
			row.Masks = nil // an empty cell is 0 already
			t.sample = append(t.sample, row)
		}
		if len(t.sample) == size {
			break
		}
	}
	return t
}

// choose takes a later kind only where it is clearly better.
func (t *tuner) choose(kinds []string) (trial, error) {
	start := settings{kind: kinds[0], rate: 0.2, epochs: 1}
	best, err := t.climb(start)
	if err != nil {
		return best, err
	}
	if len(t.described.features) >= manyFeatures {
		s := best.settings
		s.gentle = true
		gentle, err := t.try(s, best)
		if err != nil {
			return best, err
		}
		// A near tie goes to the smaller gains, which make the narrower circuit.
		if gentle.cost < best.cost+noticeable/4 {
			best, start.gentle = gentle, true
		}
	}
	weightings := classWeightings(t.spec, t.sample)
	merit := func(tr trial) float64 {
		if weightings != nil {
			return tr.balanced
		}
		return tr.score
	}
	best, err = t.weigh(best, weightings)
	if err != nil || len(kinds) == 1 || best.measure == "" || merit(best) > 1-worthALayer || len(t.sample) < folds*folds {
		return best, err
	}
	start.kind, start.rate = kinds[1], 0.1
	deeper, err := t.climb(start)
	if err == nil {
		deeper, err = t.weigh(deeper, weightings)
	}
	if merit(deeper) > merit(best)+worthALayer || t.clearlySurer(deeper, best) {
		best = deeper
	}
	return best, err
}

// clearlySurer accepts a small gain in an accuracy that is high already, where it is a good part of
// the errors. The loss must bear it out, on enough rows to rule out chance.
func (t *tuner) clearlySurer(a, b trial) bool {
	alike := !t.described.regression() && slices.Equal(a.classWeights, b.classWeights) && len(t.sample) >= trustedRows
	return alike && a.loss < surer*b.loss && 1-a.score < surer*(1-b.score)
}

// weigh tries class weights, from the mildest up.
func (t *tuner) weigh(best trial, weightings [][]int) (trial, error) {
	for _, weights := range weightings {
		if best.balanced > 1-worthWeights {
			break
		}
		s := best.settings
		s.classWeights = weights
		weighted, err := t.climb(s)
		if err != nil {
			return best, err
		}
		if weighted.balanced > best.balanced+worthWeights {
			best = weighted
		}
	}
	return best, nil
}

// climb moves the learning rate up from the start, and then down, for as long as that pays.
func (t *tuner) climb(start settings) (trial, error) {
	best, err := t.try(start, trial{cost: math.Inf(1)})
	if err != nil {
		return best, err
	}
	// Where trials are quick, one rate that does worse may be put down to chance.
	tries := 1
	if start.kind != models.MLP && t.spec.Inputs()*t.spec.Outputs() <= fewWeights {
		tries = 2
	}
	for _, direction := range []int{1, -1} {
		s, misses := start, 0
		for i := slices.Index(learningRates, start.rate) + direction; i >= 0 && i < len(learningRates); i += direction {
			s.rate = learningRates[i]
			next, err := t.try(s, best)
			if err != nil {
				return best, err
			}
			misses++
			if next.cost < best.cost {
				best, misses = next, 0
			}
			if misses >= tries && (direction > 0 || !best.diverged()) {
				break
			}
		}
		if best.rate > start.rate && !best.diverged() && tries == 1 {
			break
		}
	}
	return best, nil
}

// fold is rows to train on, and rows to judge by.
type fold struct{ train, test []models.Row }

func (t *tuner) split(spec *models.Spec) (out []fold) {
	rows := t.sample
	if spec.Outputs() > t.spec.Outputs() {
		// A network has an output for each of two classes, where a logistic model has one in all.
		rows = slices.Clone(rows)
		for i, row := range rows {
			rows[i].Labels = []float64{1 - row.Labels[0], row.Labels[0]}
		}
	}
	if len(rows) < folds*folds {
		return []fold{{rows, rows}, {rows, rows}}
	}
	used := min(max(judgedRows*folds/len(rows), 2), folds)
	if spec.Inputs() >= wideInputs && len(rows) >= trustedRows {
		used = 1
	}
	for i := range used {
		from, to := i*len(rows)/folds, (i+1)*len(rows)/folds
		out = append(out, fold{slices.Concat(rows[:from], rows[to:]), rows[from:to]})
	}
	return out
}
