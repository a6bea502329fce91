// Package example holds what the examples share. It uses only zkuc's public API.
package example

import (
	"log"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/models"
)

// Must ends the program at an error.
func Must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// ProveStep compiles, checks, proves and verifies the first step on the rows, and returns its weights.
func ProveStep(learner *models.Learner, rows []models.Row) ([]float64, error) {
	circuit := Must(learner.StepCircuit())
	compiled := Must(gnark.Compile(circuit, gnark.Options{}))
	if err := compiled.Determined(); err != nil {
		return nil, err
	}
	inputs, after, err := learner.StepInputs(rows, models.Opening{Weights: learner.InitialWeights(), Blinder: frontend.NewBlinder()})
	if err != nil {
		return nil, err
	}
	witness, key := Must(circuit.Run(inputs)), Must(compiled.SetupDev())
	return after.Weights, key.VerifyingKey().Verify(Must(key.Prove(witness)), witness.Public())
}
