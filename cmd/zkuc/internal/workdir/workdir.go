// Package workdir gives a compiled folder its meaning: which circuit of which spec it holds, and what
// a witness of that is.
package workdir

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends"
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
	learner, source, err := sourceOf(spec, settings, target.Info().CircuitVersion)
	if err != nil {
		return nil, err
	}
	d, err := folder.Plan(path, backends.Targets, settings, source)
	if err != nil {
		return nil, err
	}
	return &Dir{Dir: d, Learner: learner}, nil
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
	d, err := folder.Open(path, backends.Targets, models.CircuitVersion, func(m folder.Manifest) (source folder.Source, err error) {
		spec, err := models.ParseSpec(m.File+" (spec)", []byte(m.Spec))
		if err != nil {
			return source, err
		}
		learner, source, err = sourceOf(spec, m.Settings, m.CircuitVersion)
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

func sourceOf(spec *models.Spec, settings folder.Settings, version int) (*models.Learner, folder.Source, error) {
	source := folder.Source{Spec: spec.Text(), CircuitVersion: version, Members: unlearn.CircuitNames(spec)}
	circuits := append([]string{Step, Predict, Detect, Unlearn}, source.Members...)
	switch {
	case !slices.Contains(circuits, settings.Circuit):
		return nil, source, fmt.Errorf("%q is not a circuit of this spec; %s",
			settings.Circuit, text.Suggest(settings.Circuit, circuits))
	case settings.Steps != 0 && settings.Circuit != Step:
		return nil, source, errors.New("--steps belongs to the step circuit; " +
			"for a project, set training.steps_per_proof in the spec")
	case version != models.CircuitVersion:
		return nil, source, fmt.Errorf("target %s asks for circuit version %d, and the models have version %d",
			settings.Target, version, models.CircuitVersion)
	}
	learner, err := models.New(spec, models.Options{StepsPerProof: settings.Steps})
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
	}
	return unlearn.Circuit(l, name)
}

// Variants lists the circuits and lowerings that the settings leave open.
func Variants(s folder.Settings, fixedTarget bool) (variants []folder.Settings) {
	circuits := []string{Step, Predict, Detect, Unlearn}
	if s.Circuit != "" || s.Steps != 0 {
		circuits = []string{s.Circuit}
	}
	lowerings := []folder.Settings{s}
	if !fixedTarget {
		lowerings = distinctLowerings(s.RangeChecks)
	}
	for _, circuit := range circuits {
		for _, variant := range lowerings {
			variant.Circuit, variant.Steps = circuit, s.Steps
			variants = append(variants, variant)
		}
	}
	return variants
}

// distinctLowerings has those with the given range checks, or with both kinds if none is given.
func distinctLowerings(rangeChecks string) (lowerings []folder.Settings) {
	kinds := []string{folder.Lookups, folder.Bits}
	if rangeChecks != "" {
		kinds = []string{rangeChecks}
	}
	for _, target := range backends.Targets {
		info := target.Info()
		for _, kind := range kinds {
			if !info.SharedLowering && (info.Lookups || kind != folder.Lookups) {
				lowerings = append(lowerings, folder.Settings{Target: info.Name, RangeChecks: kind})
			}
		}
	}
	return lowerings
}
