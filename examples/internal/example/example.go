// Package example holds what the examples share. It uses only zkuc's public API.
package example

import (
	"log"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// Must ends the program at an error.
func Must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// Backend compiles and checks the witness's circuit, and then proves and verifies the witness.
type Backend struct {
	Name  string
	prove func(*ir.Witness) error
}

// Backends has one with keys, and one without.
var Backends = []Backend{{Name: "groth16", prove: onGroth16}, {Name: "sumcheck", prove: onSumcheck}}

func onGroth16(witness *ir.Witness) error {
	compiled := Must(gnark.Compile(witness.Circuit(), gnark.Options{}))
	if err := compiled.Determined(); err != nil {
		return err
	}
	key := Must(compiled.SetupDev())
	return key.VerifyingKey().Verify(Must(key.Prove(witness)), witness.Public())
}

func onSumcheck(witness *ir.Witness) error {
	compiled := Must(sumcheck.Compile(witness.Circuit(), sumcheck.Options{}))
	if err := compiled.Determined(); err != nil {
		return err
	}
	context := []byte("an example")
	return compiled.Verify(context, Must(compiled.Prove(context, witness)), witness.Public())
}

// ProveStep proves and verifies the first step on the rows, and returns its weights.
func (b Backend) ProveStep(learner *models.Learner, rows []models.Row) ([]float64, error) {
	before := models.Opening{Weights: learner.InitialWeights(), Blinder: frontend.NewBlinder()}
	inputs, after, err := learner.StepInputs(rows, before)
	if err != nil {
		return nil, err
	}
	circuit := Must(learner.StepCircuit())
	return after.Weights, b.prove(Must(circuit.Run(inputs)))
}
