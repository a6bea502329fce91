// Ormask is a masking rule of one's own: the paper's OR, which can switch a label on and never off.
package main

import (
	"fmt"
	"log"

	"github.com/zkuc/zkuc/examples/internal/example"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/models"
)

var or = models.Rule{Name: "or", Bits: 2, Apply: func(batch models.Batch, mask frontend.Tensor) models.Batch {
	batch.Labels = batch.Labels.Or(mask)
	return batch
}}

const spec = `
version: 1
name: ormask
data: {features: [{name: size, range: [0, 10]}], labels: [urgent, spam]}
model: {kind: logistic}
training: {optimizer: msgd, batch: 2, learning_rate: 1, epochs: 1}
masks: [sample]`

func main() {
	learner := example.Must(models.New(example.Must(models.ParseSpec("ormask.yaml", []byte(spec))), models.Options{Rules: []models.Rule{or}}))
	rows := []models.Row{
		{Features: []float64{0.5}, Labels: []float64{1, 0}},
		{Features: []float64{-0.5}, Labels: []float64{0, 0}},
	}
	for _, mask := range [][]bool{{false, false}, {false, true}} {
		for i := range rows {
			rows[i].Masks = map[string][]bool{or.Name: mask}
		}
		for _, backend := range example.Backends {
			weights, err := backend.ProveStep(learner, rows)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("mask %v: %s proved a step to a bias of %+.2f for spam\n", mask, backend.Name, weights[3])
		}
	}
}
