package models_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
)

type forward = func(frontend.Tensor, []models.Params) frontend.Tensor

// custom has four inputs and one output.
func custom(f forward, layers ...models.Layer) *models.Learner {
	spec := parseSpec(testkit.Kind{Name: "mine", Label: testkit.Regression, Model: "kind: custom"}.Spec(testkit.Minibatches, "sample"))
	return testkit.Must(models.New(spec, models.Options{Model: &models.Model{Layers: layers, Forward: f}}))
}

func dense(x frontend.Tensor, p []models.Params) frontend.Tensor { return p[0].Dense(x) }

// everyUse returns the errors of all that runs a model.
func everyUse(l *models.Learner) (training, predicting []error) {
	rows := synthetic.Rows(l.Spec(), 4, 1)
	_, step := l.StepCircuit()
	_, _, inputs := l.StepInputs(rows, start(l))
	_, train := l.Train(rows, l.Spec().Schedule(len(rows), 1), nil)
	_, predict := l.Predict(rows, l.InitialWeights())
	return []error{step, inputs, train}, []error{predict}
}

func TestAWrongLayerSizeNamesTheUsersLineAndTheLayer(t *testing.T) {
	_, _, line, _ := runtime.Caller(0)
	l := custom(func(x frontend.Tensor, p []models.Params) frontend.Tensor {
		hidden := p[0].Dense(x).ReLU()
		y := p[1].Dense(hidden)
		if len(y.Shape()) != 2 {
			panic("this follows from the mistake, and must not hide it")
		}
		return y
	}, models.Layer{Name: "hidden", Units: 3, Inputs: 4}, models.Layer{Name: "last", Units: 1, Inputs: 5})
	training, predicting := everyUse(l)
	for _, err := range append(training, predicting...) {
		testkit.Fails(t, err, fmt.Sprintf("mistakes_test.go:%d:", line+3), `[5 1] (the weights of layer "last")`)
	}
}

func TestTooManyOutputsNameTheLastLayer(t *testing.T) {
	training, predicting := everyUse(custom(dense, models.Layer{Units: 2, Inputs: 4}))
	for _, err := range append(training, predicting...) {
		testkit.Fails(t, err, "mistakes_test.go:", "the result of Forward, which ends with Layers[0]")
	}
}

func TestAnUnusedBiasNamesItsLayer(t *testing.T) {
	unbiased := func(x frontend.Tensor, p []models.Params) frontend.Tensor { return x.MatMul(p[0].Weights.T()) }
	training, _ := everyUse(custom(unbiased, models.Layer{Name: "out", Units: 1, Inputs: 4}))
	for _, err := range training {
		testkit.Fails(t, err, "mistakes_test.go:", `does not depend on the bias of layer "out"`)
	}
}

func TestAModelsOwnPanicIsNotSwallowed(t *testing.T) {
	defer func() {
		if got := recover(); got != "mine" {
			t.Errorf("got %v", got)
		}
	}()
	panics := func(frontend.Tensor, []models.Params) frontend.Tensor { panic("mine") }
	_, _ = custom(panics, models.Layer{Units: 1, Inputs: 4}).StepCircuit()
}
