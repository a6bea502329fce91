// Package folder is the folder that `zkuc compile` fills and the other commands work in. It knows no
// model and no proof system: its caller brings the targets, and what turns a spec into IR.
package folder

import (
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/ir"
)

// Source is where a folder's circuits come from.
type Source struct {
	// Spec is kept as text, and never read here.
	Spec           string
	CircuitVersion int
	// Members lists the circuits of a [Project], in order.
	Members []string
	// IR builds a circuit by its name, and refuses a name that the spec lacks.
	IR func(circuit string) (*ir.Circuit, error)
}

// Dir is one circuit, or for a [Project] its Members. A circuit is compiled when first needed, which
// must not happen in two goroutines at once.
type Dir struct {
	Path string
	Summary
	Spec    string
	Backend backend.Target
	Members []*Dir

	// IR and Lowered are nil until the circuit is compiled.
	IR      *ir.Circuit
	Lowered backend.Circuit

	build   func(circuit string) (*ir.Circuit, error)
	foreign string // the file of a Foreign circuit
	// inProject marks one of another folder's Members.
	inProject bool
	// planned is the IR once its memory has been estimated, at plannedBytes.
	planned      *ir.Circuit
	plannedBytes int64
}

// Plan returns the circuits that the settings ask for, not yet compiled. The path may be empty if
// nothing is to be stored.
func Plan(path string, targets backend.Table, settings Settings, source Source) (*Dir, error) {
	settings, target, err := settings.Complete(targets)
	if err != nil {
		return nil, err
	}
	settings.CircuitVersion = source.CircuitVersion
	newDir := func(path, circuit string) *Dir {
		d := &Dir{Path: path, Spec: source.Spec, Backend: target, build: source.IR}
		d.Summary = Summary{Settings: settings}
		d.Circuit, d.inProject = circuit, circuit != settings.Circuit
		return d
	}
	d := newDir(path, settings.Circuit)
	if d.Circuit == Project {
		for _, circuit := range source.Members {
			d.Members = append(d.Members, newDir(d.file(circuit), circuit))
		}
	}
	return d, nil
}

// Build is Plan and then Compile.
func Build(path string, targets backend.Table, settings Settings, source Source) (*Dir, error) {
	d, err := Plan(path, targets, settings, source)
	if err != nil {
		return nil, err
	}
	return d, d.Compile()
}

// Foreign stands for another tool's circuit, for which only keys can be made.
func Foreign(target backend.Target, site backend.Site) *Dir {
	d := &Dir{Path: site.Path, Backend: target, foreign: site.Foreign}
	d.Target = target.Info().Name
	return d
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
	for _, member := range d.Members {
		if member.Circuit == circuit {
			return member
		}
	}
	return nil
}

// Compile compiles a plan in memory, if that will fit. Save then writes to the path.
func (d *Dir) Compile() error {
	if d.Members == nil {
		return d.compile("")
	}
	if err := d.require(Compiling); err != nil {
		return err
	}
	for _, member := range d.Members {
		if err := member.Compile(); err != nil {
			return err
		}
		d.Constraints += member.Constraints
		d.Wires += member.Wires
		d.PublicInputs += member.PublicInputs
	}
	return nil
}

// Compiled compiles an opened circuit again, and checks that it is the one recorded.
func (d *Dir) Compiled() error {
	switch {
	case d.Members != nil:
		return fmt.Errorf("%s: holds all the circuits of a project; name one of its folders, such as %s",
			d.Path, d.Members[0].Path)
	case d.foreign != "":
		return fmt.Errorf("%s: %w", d.Path, ErrNotCompiled)
	case d.Lowered != nil:
		return nil
	}
	return d.compile(d.Digest)
}

// compile changes nothing if it fails. The recorded digest is empty for a new circuit.
func (d *Dir) compile(recorded string) error {
	if err := d.require(Compiling); err != nil {
		return err
	}
	lowered, err := d.Backend.Compile(d.planned, d.Options())
	if err != nil {
		return err
	}
	digest := fmt.Sprintf("%x", lowered.Digest())
	if recorded != "" && digest != recorded {
		return fmt.Errorf("%s: its spec no longer gives the circuit that it records; compile again", d.file(manifestFile))
	}
	d.IR, d.Lowered = d.planned, lowered
	d.Digest, d.Stats, d.Signals = digest, lowered.Stats(), nil
	for _, s := range d.IR.Public() {
		d.Signals = append(d.Signals, Signal{Name: s.Name, Length: s.Len})
	}
	return nil
}

func (d *Dir) file(name string) string { return filepath.Join(d.Path, name) }

func (d *Dir) site() backend.Site {
	circuit := func() (backend.Circuit, error) {
		err := d.Compiled()
		return d.Lowered, err
	}
	return backend.Site{
		Path: d.Path, Target: d.Target, Digest: d.Digest, Circuit: circuit, Prepared: d.prepared, Prepare: d.prepareAgain, Foreign: d.foreign,
	}
}
