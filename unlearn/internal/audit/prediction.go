package audit

import (
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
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

const predictionVersion = 1

// NewPrediction wraps a proof about the latest round, with its outputs and features.
func NewPrediction(l *ledger.Ledger, proof []byte, signals []field.Element) *Prediction {
	decimals, outputs := field.Decimals(signals), l.Spec.Outputs()
	return &Prediction{
		Version: predictionVersion, Project: fmt.Sprintf("%x", l.Project), Round: len(l.Rounds),
		Outputs: decimals[:outputs], Features: decimals[outputs:], Proof: hex.EncodeToString(proof),
	}
}

// Check verifies the prediction against an audited ledger's latest model, and returns its
// features and outputs in scaled units. One from an earlier round is refused: that model may have
// seen what has since been forgotten.
func (p *Prediction) Check(l *ledger.Ledger) (features, outputs []float64, err error) {
	if p.Version != predictionVersion || p.Project != fmt.Sprintf("%x", l.Project) || p.Round != len(l.Rounds) || p.Round < 1 {
		return nil, nil, verdict.Refusef("the prediction is not from this project's latest round, %d", len(l.Rounds))
	}
	var signals []field.Element
	for _, text := range slices.Concat(p.Outputs, p.Features) {
		signal, err := field.Parse(text)
		if err != nil {
			return nil, nil, verdict.Refusef("a signal of the prediction %w", err)
		}
		signals = append(signals, signal)
	}
	proof, err := hex.DecodeString(p.Proof)
	if err == nil && len(p.Outputs) == l.Spec.Outputs() {
		if features, outputs, err := l.Scheme.CheckPrediction(proof, signals); err == nil {
			return features, outputs, nil
		}
	}
	return nil, nil, verdict.Refusef("the prediction's proof does not hold for the model of round %d", p.Round)
}
