// Package keyed is ledger version 1: blocks under Poseidon commitments, and a proof for each step
// from a back end with keys. Package round has its circuits and its plan.
package keyed

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

// CircuitVersion is that of this ledger version's circuits.
const CircuitVersion = 1

// Scheme implements ledger.Scheme.
type Scheme struct {
	*round.Model
	Target backend.System

	ledger *ledger.Ledger
	keys   map[string]backend.VerifyingKey
}

// Open reads the verifying keys in a ledger's genesis.
func Open(l *ledger.Ledger, targets backend.Table) (*Scheme, error) {
	target, err := targets.System(l.Genesis.System)
	if err != nil {
		return nil, err
	}
	names := round.Names(l.Spec)
	if len(l.Genesis.Keys) != len(names) {
		return nil, errors.New("lacks a key that its spec needs")
	}
	s := &Scheme{Model: round.NewModel(l.Learner), Target: target, ledger: l, keys: map[string]backend.VerifyingKey{}}
	for i, name := range names {
		key, err := target.ParseVerifyingKey(l.Genesis.Keys[i])
		if err != nil {
			return nil, fmt.Errorf("the %s key: %w", name, err)
		}
		if key.System() != target.Number() {
			return nil, fmt.Errorf("the %s key is of another proof system", name)
		}
		s.keys[name] = key
	}
	return s, nil
}

// Of returns the scheme of a ledger that is known to be of this version.
func Of(l *ledger.Ledger) *Scheme { return l.Scheme.(*Scheme) }

// System is the target's name.
func (s *Scheme) System() string { return s.Target.Info().Name }

// Options are those that the circuits were compiled with.
func (s *Scheme) Options() backend.Options { return backend.Options{Bits: s.ledger.Genesis.Bits} }

// Key is the verifying key of one circuit.
func (s *Scheme) Key(circuit string) backend.VerifyingKey { return s.keys[circuit] }

// Keys follows the order of round.Names.
func (s *Scheme) Keys() (keys []backend.VerifyingKey) {
	for _, name := range round.Names(s.Spec) {
		keys = append(keys, s.keys[name])
	}
	return keys
}

// CheckPrediction puts the ledger's own commitments first, so the proof is about the latest models.
func (s *Scheme) CheckPrediction(proof []byte, signals []field.Element) (features, outputs []float64, err error) {
	public := append(s.ledger.Latest().Models(), signals...)
	if err := s.keys[round.Serve].Verify(proof, public); err != nil {
		return nil, nil, err
	}
	features, outputs = s.Learner.DecodePrediction(public)
	return features, outputs, nil
}
