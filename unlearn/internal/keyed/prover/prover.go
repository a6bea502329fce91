// Package prover is the trainer's part of ledger version 1: the project's keys, and a round's proofs,
// here or on a cluster.
package prover

import (
	"bytes"
	"fmt"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Prover implements scheme.Prover.
type Prover struct {
	Keys   *folder.Dir
	ledger *ledger.Ledger
}

func source(specText string) (folder.Source, error) {
	spec, err := models.ParseSpec("the keys' spec", []byte(specText))
	if err != nil {
		return folder.Source{}, err
	}
	l, err := models.New(spec, models.Options{})
	if err != nil {
		return folder.Source{}, err
	}
	build := func(circuit string) (*ir.Circuit, error) { return round.Circuit(l, circuit) }
	return folder.Source{Spec: specText, CircuitVersion: keyed.CircuitVersion, Members: round.Names(spec), IR: build}, nil
}

// Compile compiles a project's circuits in memory. The path may be empty if they are not to be saved.
func Compile(path string, spec *models.Spec, target backend.Target, options backend.Options) (*folder.Dir, error) {
	return build(path, spec.Text(), folder.SettingsOf(target, options, folder.Project))
}

func build(path, specText string, settings folder.Settings) (*folder.Dir, error) {
	s, err := source(specText)
	if err != nil {
		return nil, err
	}
	return folder.Build(path, backends.Targets, settings, s)
}

// OpenKeys opens a folder with all the circuits of a project.
func OpenKeys(path string) (*folder.Dir, error) {
	notProject := fmt.Errorf("%s: is not a project's keys; compile with --circuit unlearn for groth16 or plonk", path)
	d, err := folder.Open(path, backends.Targets, models.NewestCircuitVersion, func(m folder.Manifest) (folder.Source, error) {
		if m.Circuit != folder.Project || m.CircuitVersion != keyed.CircuitVersion {
			return folder.Source{}, notProject
		}
		return source(m.Spec)
	})
	if err != nil {
		return nil, err
	}
	if _, err := d.System(); err != nil {
		return nil, notProject
	}
	return d, nil
}

// Genesis returns what a project's keys decide of its genesis.
func Genesis(keys *folder.Dir) (*ledger.Genesis, error) {
	system, err := keys.System()
	if err != nil {
		return nil, err
	}
	g := &ledger.Genesis{Spec: keys.Spec, CircuitVersion: keyed.CircuitVersion, System: system.Number(), Bits: keys.Options().Bits}
	for _, circuit := range keys.Members {
		key, err := circuit.VerifyingKey()
		if err != nil {
			return nil, err
		}
		g.Keys = append(g.Keys, key.Bytes())
	}
	return g, nil
}

// Open takes a folder of keys for a ledger's spec.
func Open(path string, l *ledger.Ledger) (*Prover, error) {
	keys, err := OpenKeys(path)
	if err != nil {
		return nil, err
	}
	if keys.Spec != l.Spec.Text() {
		return nil, fmt.Errorf("%s: was compiled from another spec than the ledger's; use the project's own keys", path)
	}
	return &Prover{Keys: keys, ledger: l}, nil
}

// Circuit returns one of round.Names.
func (p *Prover) Circuit(name string) *folder.Dir { return p.Keys.Member(name) }

func (p *Prover) loadKey(name string) (backend.ProvingKey, error) {
	key, err := p.Circuit(name).ProvingKey()
	if err == nil && !bytes.Equal(key.VerifyingKey().Bytes(), keyed.Of(p.ledger).Key(name).Bytes()) {
		return nil, fmt.Errorf("%s: is not the key that the ledger's genesis names; use the project's own keys", p.Circuit(name).Path)
	}
	return key, err
}

// Predict proves the serve circuit.
func (p *Prover) Predict(m scheme.Model, row models.Row) (proof []byte, signals []field.Element, err error) {
	key, err := p.loadKey(round.Serve)
	if err != nil {
		return nil, nil, err
	}
	ensemble := m.(*keyed.Model).Ensemble()
	inputs, err := p.ledger.Learner.PredictInputs(row, ensemble...)
	if err != nil {
		return nil, nil, err
	}
	witness, err := p.Circuit(round.Serve).IR.Run(inputs)
	if err != nil {
		return nil, nil, err
	}
	proof, err = key.Prove(witness)
	return proof, witness.Public()[len(ensemble):], err
}
