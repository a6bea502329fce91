package unlearn

import (
	"errors"

	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
)

// Prediction is a public proof that the model of a Round of a Project gives some Outputs for some Features.
type Prediction audit.Prediction

// CheckPrediction verifies a prediction against the audited ledger's latest model, and returns its
// features and outputs in scaled units. One from an earlier round is refused: that model may have
// seen what has since been forgotten.
func (r *Report) CheckPrediction(p *Prediction) (features, outputs []float64, err error) {
	return (*audit.Prediction)(p).Check(r.ledger)
}

// Weights returns the latest model: each shard's flat weights. They are secret.
func (t *Trainer) Weights() ([][]float64, error) {
	if err := t.needModel(); err != nil {
		return [][]float64{}, err
	}
	return t.state.Model.Weights(), nil
}

func (t *Trainer) needModel() error {
	if err := t.usable(); err != nil {
		return err
	}
	if len(t.ledger.Rounds) == 0 {
		return errors.New("there is no model yet; run a round first")
	}
	return nil
}

// Predict proves the latest model's prediction for one row.
func (t *Trainer) Predict(row models.Row) (*Prediction, error) {
	if err := t.needModel(); err != nil {
		return nil, err
	}
	proof, signals, err := t.prover.Predict(t.state.Model, row)
	if err != nil {
		return nil, err
	}
	return (*Prediction)(audit.NewPrediction(t.ledger, proof, signals)), nil
}
