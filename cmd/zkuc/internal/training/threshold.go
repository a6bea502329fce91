package training

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

// Rates is what to expect of one detection threshold, for one forgotten row.
type Rates struct {
	Threshold float64 `json:"threshold"`
	// Detection is the share of near duplicates that are flagged. Exact duplicates always are.
	Detection float64 `json:"detection_rate"`
	// FalseAlarms is the share of the other rows that are flagged.
	FalseAlarms float64 `json:"false_alarm_rate"`
}

// Advice is a table of thresholds, and the one that separates the two rates best.
type Advice struct {
	Rates       []Rates `json:"rates"`
	Recommended float64 `json:"recommended"`
	Noise       float64 `json:"noise"`
}

// watchedSample is how many rows take the part of the forgotten one.
const watchedSample = 64

var thresholds = []float64{1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5}

// AdviseThreshold follows a float training. As in a round, each row meets the watched row once an
// epoch, and one close encounter flags it. A near duplicate has Gaussian noise on each numeric
// feature, whose deviation is given as a share of the feature's range.
func AdviseThreshold(l *models.Learner, all models.RowSource, noise float64, progress func(done, total int)) (*Advice, error) {
	spec := l.Spec()
	reference, err := golden.New(spec)
	if err != nil {
		return nil, err
	}
	rows := selectRows(all, func(r models.Row) bool { return !r.Absent })
	if rows.Len() < 2 || !(noise >= 0 && noise <= 1) {
		return nil, errors.New("this needs at least two rows, and a noise from 0 to 1")
	}
	random := rand.New(rand.NewPCG(1, 1))
	watched := random.Perm(rows.Len())[:min(rows.Len(), watchedSample)]
	twins, twinDistance, distance := make([]models.Row, len(watched)), make([]float64, len(watched)), make([][]float64, len(watched))
	for i, w := range watched {
		twins[i], twinDistance[i], distance[i] = NearDuplicate(spec, rows.Row(w), noise, random), math.Inf(1), slices.Repeat([]float64{math.Inf(1)}, rows.Len())
	}
	steps, weights := spec.Schedule(rows.Len(), 0), l.InitialWeights()
	for n, step := range steps {
		gradient := func(r models.Row) []float64 { return reference.Gradient([]models.Row{r}, weights) }
		targets := make([][]float64, len(watched))
		for i, w := range watched {
			targets[i] = gradient(rows.Row(w))
		}
		for _, index := range step {
			g := gradient(rows.Row(index))
			for i, w := range watched {
				if w == index { // the twin takes the forgotten row's place in the schedule
					twinDistance[i] = min(twinDistance[i], floats.Distance(gradient(twins[i]), targets[i], 2))
				} else {
					distance[i][index] = min(distance[i][index], floats.Distance(g, targets[i], 2))
				}
			}
		}
		weights = reference.TrainFrom(rows, steps[n:n+1], weights, nil)
		progress(n+1, len(steps))
	}
	return advise(twinDistance, slices.Concat(distance...), len(watched)*(rows.Len()-1), noise), nil
}

func advise(twins, others []float64, pairs int, noise float64) *Advice {
	a, best := &Advice{Noise: noise}, math.Inf(-1)
	for _, t := range thresholds {
		within := func(d float64) bool { return d <= t }
		r := Rates{t, float64(floats.Count(within, twins)) / float64(len(twins)), float64(floats.Count(within, others)) / float64(pairs)}
		// Ordinary rows far outnumber replicas, so a false alarm weighs more.
		if merit := r.Detection - 5*r.FalseAlarms; merit > best {
			a.Recommended, best = t, merit
		}
		a.Rates = append(a.Rates, r)
	}
	return a
}

// NearDuplicate disturbs a row's numeric features.
func NearDuplicate(spec *models.Spec, row models.Row, noise float64, random *rand.Rand) models.Row {
	row.Features = slices.Clone(row.Features)
	rest := row.Features
	for _, c := range spec.Features {
		if c.Bits > 0 {
			rest[0] = min(max(rest[0]+2*noise*random.NormFloat64(), -1), 1)
		}
		rest = rest[c.Width():]
	}
	return row
}
