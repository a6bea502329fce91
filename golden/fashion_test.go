package golden_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// plainLoop trains one hidden ReLU layer and a softmax in float64, with loops and no library.
func plainLoop(spec *models.Spec, rows []models.Row, steps [][]int, initial []float64) []float64 {
	weights, gradient := slices.Clone(initial), make([]float64, len(initial))
	hidden, outputs := make([]float64, spec.Hidden[0]), make([]float64, spec.Outputs())
	errs, second := make([]float64, len(hidden)), len(hidden)*(spec.Inputs()+1)
	for _, step := range steps {
		clear(gradient)
		for _, i := range step {
			dense(hidden, weights, rows[i].Features)
			for unit, z := range hidden {
				hidden[unit] = max(z, 0)
			}
			dense(outputs, weights[second:], hidden)
			total := floats.LogSumExp(outputs)
			clear(errs)
			for k, z := range outputs {
				outputs[k] = math.Exp(z-total) - rows[i].Labels[k]
				for unit, a := range hidden {
					if a > 0 {
						errs[unit] += outputs[k] * weights[second+k*(len(hidden)+1)+unit]
					}
				}
			}
			addOuter(gradient[second:], outputs, hidden)
			addOuter(gradient, errs, rows[i].Features)
		}
		rate := spec.LearningRate / float64(len(step))
		for i, g := range gradient {
			weights[i] -= rate * g
		}
	}
	return weights
}

func dense(out, layer, x []float64) {
	for unit := range out {
		w := layer[unit*(len(x)+1):][:len(x)+1]
		sum := w[len(x)]
		for i, v := range x {
			sum += w[i] * v
		}
		out[unit] = sum
	}
}

func addOuter(layer, errs, x []float64) {
	for unit, e := range errs {
		g := layer[unit*(len(x)+1):][:len(x)+1]
		g[len(x)] += e
		for i, v := range x {
			g[i] += e * v
		}
	}
}

// BenchmarkFashion trains fashion.yaml in full under circuit version 2, as `zkuc train` does: from the
// compact table, with the weights observed after each step. The plain loop gets its rows ready made.
func BenchmarkFashion(b *testing.B) {
	dir := os.Getenv("ZKUC_FASHION")
	if dir == "" {
		b.Skip("skipped: ZKUC_FASHION does not name a folder with fashion-train.csv and fashion-test.csv")
	}
	l, reference := setUpVersion2(testkit.ReadShared(b, "specs", "fashion.yaml"))
	spec := l.Spec()
	table := testkit.Must(spec.OpenData(filepath.Join(dir, "fashion-train.csv"), models.ReadOptions{}))
	test := testkit.Must(spec.LoadData(filepath.Join(dir, "fashion-test.csv"), models.ReadOptions{})).Rows
	var rows []models.Row
	for _, row := range table.All() {
		rows = append(rows, row)
	}
	steps := spec.Schedule(len(rows), 0)
	for b.Loop() {
		start := time.Now()
		got := testkit.Must(l.TrainFrom(table, steps, func(int, []float64) {})).Weights
		fixed := time.Since(start)
		plain := plainLoop(spec, rows, steps, l.InitialWeights())
		ratio := fixed.Seconds() / (time.Since(start) - fixed).Seconds()

		accuracy := score(spec, test, testkit.Must(l.Predict(test, got)))
		gonum := score(spec, test, reference.Predict(test, reference.Train(rows, steps, l.InitialWeights(), nil)))
		b.ReportMetric(fixed.Seconds()*1000/float64(len(steps)), "ms/step")
		b.ReportMetric(ratio, "x-plain-loop")
		b.ReportMetric(accuracy, "accuracy")
		b.ReportMetric(gonum, "gonum-accuracy")
		b.ReportMetric(score(spec, test, reference.Predict(test, plain)), "plain-accuracy")
		if accuracy < 0.84 || math.Abs(accuracy-gonum) > 0.005 {
			b.Errorf("the accuracy is %.4f, and gonum's %.4f", accuracy, gonum)
		}
	}
}
