// Package workdir is what package unlearn still needs to open a project's keys.
package workdir

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/consensys/gnark-crypto/ecc"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// Values of Settings.
const (
	Groth16 = "groth16"
	PLONK   = "plonk"
	Circom  = "circom"
	R1CS    = "r1cs"

	Lookups = "lookups"
	Bits    = "bits"

	Step    = "step"
	Predict = "predict"
	Detect  = "detect"
	// Unlearn is all the circuits of a project, each in a folder of its own.
	Unlearn = "unlearn"
)

// Targets lists the back ends.
var Targets = []string{Groth16, PLONK, Circom, R1CS}

const (
	manifestFile    = "circuit.json"
	manifestVersion = 1
)

// Settings says what to compile. Empty fields take their defaults.
type Settings struct {
	Target      string `json:"target"`
	RangeChecks string `json:"range_checks"`
	Circuit     string `json:"circuit"`
	Steps       int    `json:"steps,omitempty"`
}

// Signal is a run of public signals.
type Signal struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
}

// Summary describes one compiled circuit.
type Summary struct {
	Settings
	CircuitVersion int            `json:"circuit_version"`
	Digest         string         `json:"digest,omitempty"`
	Constraints    int            `json:"constraints"`
	Wires          int            `json:"wires"`
	PublicInputs   int            `json:"public_inputs"`
	Domain         int            `json:"domain,omitempty"`
	Parts          map[string]int `json:"parts,omitempty"`
	Signals        []Signal       `json:"public_signals,omitempty"`
}

type manifest struct {
	Version int `json:"version"`
	Summary
	Spec string `json:"spec"`
}

// Dir is one circuit, or for Unlearn its Members. The circuit is compiled when first needed.
type Dir struct {
	Path string
	Summary
	Learner *models.Learner
	Members []*Dir

	IR    *ir.Circuit
	Gnark *gnark.Circuit
	R1CS  *r1csexport.Circuit

	// planned is the IR once its memory has been estimated, at plannedBytes.
	planned      *ir.Circuit
	plannedBytes int64
}

func (s Settings) complete(spec *models.Spec) (Settings, error) {
	s.Target, s.Circuit = cmp.Or(s.Target, Groth16), cmp.Or(s.Circuit, Step)
	if s.RangeChecks == "" {
		if s.RangeChecks = Lookups; s.IsPortable() {
			s.RangeChecks = Bits
		}
	}
	circuits := append([]string{Step, Predict, Detect, Unlearn}, round.Names(spec)...)
	switch {
	case !slices.Contains(Targets, s.Target):
		return s, fmt.Errorf("%q is not a target; %s", s.Target, text.Suggest(s.Target, Targets))
	case !slices.Contains(circuits, s.Circuit):
		return s, fmt.Errorf("%q is not a circuit of this spec; %s", s.Circuit, text.Suggest(s.Circuit, circuits))
	case s.RangeChecks != Lookups && s.RangeChecks != Bits:
		return s, fmt.Errorf("%q is not a kind of range check; use lookups or bits", s.RangeChecks)
	case s.IsPortable() && s.RangeChecks == Lookups:
		return s, fmt.Errorf("lookups need gnark's commitments, which target %s lacks; use bits", s.Target)
	case s.Steps != 0 && s.Circuit != Step:
		return s, errors.New("--steps belongs to the step circuit; for a project, set training.steps_per_proof in the spec")
	}
	return s, nil
}

// IsPortable reports whether the target uses iden3's files.
func (s Settings) IsPortable() bool { return s.Target == Circom || s.Target == R1CS }

// Options are gnark's for these settings.
func (s Settings) Options() gnark.Options {
	if s.Target == PLONK {
		return gnark.Options{System: gnark.PLONK, Bits: s.RangeChecks == Bits}
	}
	return gnark.Options{Bits: s.RangeChecks == Bits}
}

// ProjectSettings is the inverse of Options, for a project's circuits.
func ProjectSettings(o gnark.Options) Settings {
	s := Settings{Target: o.System.String(), RangeChecks: Lookups, Circuit: Unlearn}
	if o.Bits {
		s.RangeChecks = Bits
	}
	return s
}

func newDir(path string, spec *models.Spec, settings Settings) (*Dir, error) {
	settings, err := settings.complete(spec)
	if err != nil {
		return nil, err
	}
	d := &Dir{Path: path, Summary: Summary{Settings: settings, CircuitVersion: models.CircuitVersion}}
	d.Learner, err = models.New(spec, models.Options{StepsPerProof: settings.Steps})
	return d, err
}

// Plan returns the circuits that the settings ask for, not yet compiled.
func Plan(path string, spec *models.Spec, settings Settings) (*Dir, error) {
	d, err := newDir(path, spec, settings)
	if err != nil || d.Circuit != Unlearn {
		return d, err
	}
	for _, settings.Circuit = range round.Names(spec) {
		member, err := newDir(filepath.Join(path, settings.Circuit), spec, settings)
		if err != nil {
			return nil, err
		}
		d.Members = append(d.Members, member)
	}
	return d, nil
}

// Compile compiles a plan in memory, if that will fit. Save then writes to the path.
func (d *Dir) Compile() error {
	if d.Members == nil {
		return d.compile()
	}
	if err := d.require(Compiling); err != nil {
		return err
	}
	for _, member := range d.Members {
		if err := member.compile(); err != nil {
			return err
		}
		d.Constraints += member.Constraints
		d.Wires += member.Wires
		d.PublicInputs += member.PublicInputs
	}
	return nil
}

// Build is Plan and then Compile.
func Build(path string, spec *models.Spec, settings Settings) (*Dir, error) {
	d, err := Plan(path, spec, settings)
	if err != nil {
		return nil, err
	}
	return d, d.Compile()
}

// Each returns the members, or d itself.
func (d *Dir) Each() []*Dir {
	if d.Members == nil {
		return []*Dir{d}
	}
	return d.Members
}

// Member returns one of a project's circuits, or nil.
func (d *Dir) Member(circuit string) *Dir {
	if i := slices.IndexFunc(d.Members, func(m *Dir) bool { return m.Circuit == circuit }); i >= 0 {
		return d.Members[i]
	}
	return nil
}

func (d *Dir) circuit() (*ir.Circuit, error) {
	switch d.Circuit {
	case Step:
		return d.Learner.StepCircuit()
	case Predict:
		return d.Learner.PredictCircuit(1)
	case Detect:
		return d.Learner.DetectCircuit()
	}
	return round.Circuit(d.Learner, d.Circuit)
}

func (d *Dir) compile() (err error) {
	if err := d.require(Compiling); err != nil {
		return err
	}
	d.IR, d.Signals = d.planned, nil
	for _, s := range d.IR.Public() {
		d.Signals = append(d.Signals, Signal{s.Name, s.Len})
	}
	if d.IsPortable() {
		if d.R1CS, err = r1csexport.Compile(d.IR); err != nil {
			return err
		}
		d.Digest, d.Parts = fmt.Sprintf("%x", d.R1CS.Digest()), d.R1CS.Parts()
		d.Constraints, d.Wires, d.PublicInputs = d.R1CS.Constraints(), d.R1CS.Wires(), d.R1CS.PublicInputs()
		d.Domain = int(ecc.NextPowerOfTwo(uint64(d.Constraints + d.PublicInputs + 1)))
		return nil
	}
	if d.Gnark, err = gnark.Compile(d.IR, d.Options()); err != nil {
		return err
	}
	stats := d.Gnark.Stats()
	d.Digest, d.Parts = fmt.Sprintf("%x", d.Gnark.Digest()), stats.Parts
	d.Constraints, d.Wires, d.PublicInputs, d.Domain = stats.Constraints, stats.Wires, stats.PublicInputs, stats.Domain
	return nil
}

// Compiled compiles an opened circuit again, and checks that it is the one recorded.
func (d *Dir) Compiled() error {
	if d.Members != nil {
		return fmt.Errorf("%s: holds all the circuits of a project; name one of its folders, such as %s", d.Path, d.Members[0].Path)
	}
	if d.IR != nil {
		return nil
	}
	recorded := d.Digest
	if err := d.compile(); err != nil {
		d.IR = nil
		return err
	}
	if d.Digest != recorded {
		d.IR, d.Digest = nil, recorded
		return fmt.Errorf("%s: its spec no longer gives the circuit that it records; compile again", d.file(manifestFile))
	}
	return nil
}

func (d *Dir) file(name string) string { return filepath.Join(d.Path, name) }

// Save writes the manifest last, so that an interrupted folder is not taken for a new one.
func (d *Dir) Save() error {
	for _, member := range d.Members {
		if err := member.Save(); err != nil {
			return err
		}
	}
	outputs := map[string][]byte{}
	if d.Members == nil {
		outputs["circuit.ir"] = []byte(d.IR.String())
	}
	if d.R1CS != nil {
		signals, err := d.R1CS.Manifest()
		if err != nil {
			return err
		}
		outputs[r1csFile], outputs["circuit.sym"], outputs["signals.json"] = d.R1CS.R1CS(), d.R1CS.Sym(), signals
		if d.Target == Circom {
			outputs["circuit.circom"] = []byte(circom.Source(d.IR))
		}
	}
	for name, data := range outputs {
		if err := files.Write(d.file(name), data, files.Public); err != nil {
			return err
		}
	}
	return d.saveManifest(d.Path)
}

func (d *Dir) saveManifest(path string) error {
	return files.WriteJSON(filepath.Join(path, manifestFile), manifest{manifestVersion, d.Summary, d.Learner.Spec().Text()}, files.Public)
}

// ErrNotCompiled marks a folder without a manifest.
var ErrNotCompiled = errors.New("holds no compiled circuit; run `zkuc compile SPEC -o DIR` first")

// Open reads a folder's manifest.
func Open(path string) (*Dir, error) {
	var m manifest
	name := filepath.Join(path, manifestFile)
	if err := files.ReadJSON(name, "zkuc's record of a circuit", manifestVersion, &m); err != nil && !files.Exists(name) {
		return nil, fmt.Errorf("%s: %w", path, ErrNotCompiled)
	} else if err != nil {
		return nil, err
	}
	if m.CircuitVersion != models.CircuitVersion {
		return nil, fmt.Errorf("%s: is for circuit version %d, and this zkuc has version %d; upgrade zkuc", name, m.CircuitVersion, models.CircuitVersion)
	}
	spec, err := models.ParseSpec(name+" (spec)", []byte(m.Spec))
	if err != nil {
		return nil, err
	}
	d, err := newDir(path, spec, m.Settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if m.Settings = d.Settings; d.Circuit != Unlearn {
		d.Summary = m.Summary
		return d, nil
	}
	for _, circuit := range round.Names(spec) {
		member, err := Open(d.file(circuit))
		if err != nil {
			return nil, err
		}
		if member.Circuit != circuit || member.Options() != d.Options() || member.Target != d.Target || member.Learner.Spec().Text() != spec.Text() {
			return nil, fmt.Errorf("%s: was compiled apart from the rest of %s; compile them again", member.Path, path)
		}
		d.Members = append(d.Members, member)
	}
	return d, nil
}
