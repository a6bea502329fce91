package fashion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/models"
)

// PlainLoop trains one hidden ReLU layer and a softmax in float64, with loops and no library.
func PlainLoop(spec *models.Spec, rows []models.Row, steps [][]int, initial []float64) []float64 {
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
