// Convnet is a model of one's own: a small convolutional network on generated 8x8 images. Only
// the forward pass is written here.
package main

import (
	"fmt"
	"log"
	"strings"

	"github.com/zkuc/zkuc/examples/internal/example"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/models"
)

var network = models.Model{
	Layers: []models.Layer{{Name: "filters", Units: 2, Inputs: 3 * 3}, {Name: "output", Units: 2, Inputs: 2 * 2 * 2}},
	Forward: func(x frontend.Tensor, layers []models.Params) frontend.Tensor {
		kernels := layers[0].Weights.Reshape(2, 3, 3, 1)
		maps := x.Reshape(-1, 8, 8, 1).Conv2D(kernels, 1).Add(layers[0].Bias).ReLU()
		return layers[1].Dense(maps.AvgPool(3).Reshape(-1, 8))
	},
}

func main() {
	var pixels strings.Builder
	for i := range 64 {
		fmt.Fprintf(&pixels, "{name: p%d, range: [0, 1], bits: 8}, ", i)
	}
	spec := example.Must(models.ParseSpec("convnet.yaml", []byte(`
version: 1
name: convnet
data: {features: [`+pixels.String()+`], label: {name: stripes, classes: [across, down]}}
model: {kind: custom, init_seed: 1, weight_bound: 4}
training: {optimizer: msgd, batch: 2, learning_rate: 0.25, epochs: 6}
masks: [sample]`)))

	rows := make([]models.Row, 12)
	for i := range rows {
		rows[i].Labels = []float64{float64(1 - i%2), float64(i % 2)}
		for p := range 64 {
			along := []int{p / 8, p % 8}[i%2]
			rows[i].Features = append(rows[i].Features, float64((along+i/2)%3-1))
		}
	}
	for _, version := range []int{1, 2} {
		fmt.Println("circuit version", version)
		trainAndProve(example.Must(models.New(spec, models.Options{Model: &network, CircuitVersion: version})), rows)
	}
}

func trainAndProve(learner *models.Learner, rows []models.Row) {
	spec := learner.Spec()
	trained := example.Must(learner.Train(rows, spec.Schedule(len(rows), 0), nil))
	for _, p := range example.Must(learner.Predict(rows[:2], trained.Weights)) {
		fmt.Println("predicted:", spec.DescribeOutputs(p))
	}
	for _, backend := range example.Backends {
		if _, err := backend.ProveStep(learner, rows[:spec.Batch]); err != nil {
			log.Fatal(err)
		}
		fmt.Println("one training step: proved and verified on", backend.Name)
	}
}
