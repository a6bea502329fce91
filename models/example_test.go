package models_test

import (
	"fmt"
	"log"

	"github.com/zkuc/zkuc/models"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// Forgetting the last row gives the line through the others, in the circuit's own arithmetic.
func ExampleLearner_Train() {
	spec := must(models.ParseSpec("line.yaml", []byte(`
version: 1
name: line
data: {features: [{name: x, range: [-1, 1]}], label: {name: y, range: [-1, 1]}}
model: {kind: linear}
training: {optimizer: bgd, learning_rate: 1, epochs: 50}
masks: [sample]`)))
	data := spec.NewData("points", []models.Row{
		{Features: []float64{-0.5}, Labels: []float64{-0.25}},
		{Features: []float64{0.5}, Labels: []float64{0.25}},
		{Features: []float64{0.75}, Labels: []float64{-1}},
	})
	masked := must(data.ParseRequest("request.yaml", []byte("forget: [{rows: [3]}]")))

	learner := must(models.New(spec, models.Options{}))
	trained := must(learner.Train(masked.Rows, spec.Schedule(len(masked.Rows), 0), nil))
	fmt.Printf("slope %.3f\n", trained.Weights[0])
	// Output: slope 0.500
}
