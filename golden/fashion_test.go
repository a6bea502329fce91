package golden_test

import (
	"math"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/fashion"
	"github.com/zkuc/zkuc/models"
)

// BenchmarkFashion trains fashion.yaml in full under circuit version 2, as `zkuc train` does: from the
// compact table, with the weights observed after each step. The plain loop gets its rows ready made.
func BenchmarkFashion(b *testing.B) {
	l, reference := setUpVersion2(testkit.ReadShared(b, "specs", "fashion.yaml"))
	spec := l.Spec()
	table := testkit.Must(spec.OpenData(fashion.Table(b, "train"), models.ReadOptions{}))
	test := testkit.Must(spec.LoadData(fashion.Table(b, "test"), models.ReadOptions{})).Rows
	var rows []models.Row
	for _, row := range table.All() {
		rows = append(rows, row)
	}
	steps := spec.Schedule(len(rows), 0)
	for b.Loop() {
		start := time.Now()
		got := testkit.Must(l.TrainFrom(table, steps, func(int, []float64) {})).Weights
		fixed := time.Since(start)
		plain := fashion.PlainLoop(spec, rows, steps, l.InitialWeights())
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
