package unlearn

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
)

// Prediction is a public proof that a round's model gives some outputs for some features.
type Prediction struct {
	Version int    `json:"version"`
	Project string `json:"project"`
	Round   int    `json:"round"`
	// Outputs and Features are the proof's public signals after the model's commitments.
	Outputs  []string `json:"outputs"`
	Features []string `json:"features"`
	Proof    string   `json:"proof"`
}

// Weights returns the latest model: each shard's flat weights. They are secret.
func (t *Trainer) Weights() ([][]float64, error) {
	ensemble, err := t.ensemble()
	weights := make([][]float64, len(ensemble))
	for i, o := range ensemble {
		weights[i] = o.Weights
	}
	return weights, err
}

func (t *Trainer) ensemble() (ensemble []models.Opening, err error) {
	if err := t.usable(); err != nil {
		return nil, err
	}
	if len(t.ledger.Rounds) == 0 {
		return nil, errors.New("there is no model yet; run a round first")
	}
	for _, checkpoints := range t.state.Checkpoints {
		ensemble = append(ensemble, t.ledger.Model.Weights(checkpoints[len(checkpoints)-1]))
	}
	return ensemble, nil
}

// Predict proves the latest model's prediction for one row.
func (t *Trainer) Predict(row models.Row) (*Prediction, error) {
	ensemble, err := t.ensemble()
	if err != nil {
		return nil, err
	}
	circuit := t.keys.Member(round.Serve)
	key, err := projectKey(circuit, t.ledger)
	if err != nil {
		return nil, err
	}
	inputs, err := circuit.Learner.PredictInputs(row, ensemble...)
	if err != nil {
		return nil, err
	}
	witness, err := circuit.IR.Run(inputs)
	if err != nil {
		return nil, err
	}
	proof, err := key.Prove(witness)
	if err != nil {
		return nil, err
	}
	signals, outputs := field.Decimals(witness.Public()[len(ensemble):]), t.Spec().Outputs()
	return &Prediction{formatVersion, fmt.Sprintf("%x", t.ledger.Project), len(t.ledger.Rounds), signals[:outputs], signals[outputs:], hex.EncodeToString(proof.Body)}, nil
}

// CheckPrediction verifies a prediction against the audited ledger's latest model, and returns its
// features and outputs in scaled units. One from an earlier round is refused: that model may have
// seen what has since been forgotten.
func (r *Report) CheckPrediction(p *Prediction) (features, outputs []float64, err error) {
	l, spec := r.ledger, r.ledger.Model.Spec
	if p.Version != formatVersion || p.Project != r.Project || p.Round != len(l.Rounds) || p.Round < 1 {
		return nil, nil, verdict.Refusef("the prediction is not from this project's latest round, %d", len(l.Rounds))
	}
	public := slices.Clone(l.Rounds[p.Round-1].Models)
	for _, text := range slices.Concat(p.Outputs, p.Features) {
		signal, err := field.Parse(text)
		if err != nil {
			return nil, nil, verdict.Refusef("a signal of the prediction %w", err)
		}
		public = append(public, signal)
	}
	body, err := hex.DecodeString(p.Proof)
	key := l.Keys[round.Serve]
	if err != nil || len(p.Outputs) != spec.Outputs() || key.Verify(gnark.Proof{Digest: key.Digest(), Body: body}, public) != nil {
		return nil, nil, verdict.Refusef("the prediction's proof does not hold for the model of round %d", p.Round)
	}
	features, outputs = l.Model.Learner.DecodePrediction(public)
	return features, outputs, nil
}
