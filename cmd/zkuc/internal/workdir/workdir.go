// Package workdir gives a compiled folder its meaning: which circuit of which spec it holds, and what
// a witness of that is.
package workdir

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// Values of --circuit.
const (
	Step    = "step"
	Predict = "predict"
	Detect  = "detect"
	Segment = "segment"
	Settle  = "settle"
	Unlearn = folder.Project
)

// Dir is a folder with the model that its spec describes.
type Dir struct {
	*folder.Dir
	Learner *models.Learner
}

// Plan returns the circuits that the settings ask for, not yet compiled. The default is the step circuit.
func Plan(path string, spec *models.Spec, settings folder.Settings) (*Dir, error) {
	settings.Circuit = cmp.Or(settings.Circuit, Step)
	target, err := backends.Targets.Named(settings.Target)
	if err != nil {
		return nil, err
	}
	if settings.Circuit == Unlearn && target.Info().Keyless {
		return nil, fmt.Errorf("a project on %s needs no compiling; "+
			"start it with `zkuc trainer init DIR --spec SPEC --ledger LEDGER`", settings.Target)
	}
	settings.CircuitVersion = cmp.Or(settings.CircuitVersion, defaultVersion(settings.Circuit, target.Info()))
	learner, source, err := sourceOf(spec, settings)
	if err != nil {
		return nil, err
	}
	d, err := folder.Plan(path, backends.Targets, settings, source)
	if err != nil {
		return nil, err
	}
	return &Dir{Dir: d, Learner: learner}, nil
}

// standsAlone reports whether a circuit is proved one instance at a time, outside any project.
func standsAlone(circuit string) bool {
	return circuit == Step || circuit == Predict || circuit == Detect
}

func isInstanced(circuit string) bool { return circuit == Segment || circuit == Settle }

// defaultVersion is the target's, unless the circuit exists in one version only.
func defaultVersion(circuit string, target backend.Info) int {
	switch {
	case standsAlone(circuit):
		return target.CircuitVersion
	case isInstanced(circuit):
		return models.NewestCircuitVersion
	}
	return models.CircuitVersion
}

// Build is Plan and then Compile.
func Build(path string, spec *models.Spec, settings folder.Settings) (*Dir, error) {
	d, err := Plan(path, spec, settings)
	if err != nil {
		return nil, err
	}
	return d, d.Compile()
}

// Open reads a folder that compile wrote.
func Open(path string) (*Dir, error) {
	var learner *models.Learner
	d, err := folder.Open(path, backends.Targets, models.NewestCircuitVersion, func(m folder.Manifest) (source folder.Source, err error) {
		spec, err := models.ParseSpec(m.File+" (spec)", []byte(m.Spec))
		if err != nil {
			return source, err
		}
		learner, source, err = sourceOf(spec, m.Settings)
		if err != nil {
			return source, fmt.Errorf("%s: %w", m.File, err)
		}
		return source, nil
	})
	if err != nil {
		return nil, err
	}
	return &Dir{Dir: d, Learner: learner}, nil
}

func sourceOf(spec *models.Spec, settings folder.Settings) (*models.Learner, folder.Source, error) {
	version := settings.CircuitVersion
	source := folder.Source{Spec: spec.Text(), CircuitVersion: version, Members: unlearn.CircuitNames(spec)}
	circuits := append([]string{Step, Predict, Detect, Segment, Settle, Unlearn}, source.Members...)
	switch {
	case !slices.Contains(circuits, settings.Circuit):
		return nil, source, fmt.Errorf("%q is not a circuit of this spec; %s",
			settings.Circuit, text.Suggest(settings.Circuit, circuits))
	case settings.Steps != 0 && settings.Circuit != Step:
		return nil, source, errors.New("--steps belongs to the step circuit; " +
			"for a project, set training.steps_per_proof in the spec")
	case version != models.CircuitVersion && !standsAlone(settings.Circuit) && !isInstanced(settings.Circuit):
		return nil, source, fmt.Errorf("the circuits of a project with keys have circuit version %d only; "+
			"leave out --circuit-version", models.CircuitVersion)
	}
	learner, err := models.New(spec, models.Options{StepsPerProof: settings.Steps, CircuitVersion: version})
	source.IR = func(name string) (*ir.Circuit, error) { return circuitOf(learner, name) }
	return learner, source, err
}

func circuitOf(l *models.Learner, name string) (*ir.Circuit, error) {
	switch name {
	case Step:
		return l.StepCircuit()
	case Predict:
		return l.PredictCircuit(1)
	case Detect:
		return l.DetectCircuit()
	case Segment:
		return l.SegmentCircuit()
	case Settle:
		return l.SettleCircuit()
	}
	return unlearn.Circuit(l, name)
}
