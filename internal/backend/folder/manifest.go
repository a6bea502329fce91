package folder

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
)

const (
	manifestFile    = "circuit.json"
	manifestVersion = 1
	irFile          = "circuit.ir"
)

// ErrNotCompiled marks a folder without a manifest.
var ErrNotCompiled = errors.New("holds no compiled circuit; run `zkuc compile SPEC -o DIR` first")

// Signal is a run of public signals.
type Signal struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
}

// Summary describes one compiled circuit.
type Summary struct {
	Settings
	Digest string `json:"digest,omitempty"`
	backend.Stats
	Signals []Signal `json:"public_signals,omitempty"`
}

// Manifest is circuit.json.
type Manifest struct {
	Version int `json:"version"`
	Summary
	Spec string `json:"spec"`
	// File is where it was read from.
	File string `json:"-"`
}

// Save writes the manifest last, so that an interrupted folder is not taken for a new one.
func (d *Dir) Save() error {
	for _, member := range d.Members {
		if err := member.Save(); err != nil {
			return err
		}
	}
	var outputs []backend.File
	if portable, ok := d.Lowered.(backend.PortableCircuit); ok {
		var err error
		if outputs, err = portable.Files(); err != nil {
			return err
		}
	}
	if d.Members == nil {
		outputs = append(outputs, backend.File{Name: irFile, Data: []byte(d.IR.String()), Mode: files.Public})
	}
	if err := d.Write(outputs...); err != nil {
		return err
	}
	if err := d.savePrepared(); err != nil {
		return err
	}
	return d.saveManifest(d.Path)
}

// Write puts files into the folder.
func (d *Dir) Write(outputs ...backend.File) error {
	for _, f := range outputs {
		if err := files.Write(d.file(f.Name), f.Data, f.Mode); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dir) saveManifest(path string) error {
	m := Manifest{Version: manifestVersion, Summary: d.Summary, Spec: d.Spec}
	return files.WriteJSON(filepath.Join(path, manifestFile), m, files.Public)
}

func readManifest(path string, newestVersion int) (Manifest, error) {
	m := Manifest{File: filepath.Join(path, manifestFile)}
	err := files.ReadJSON(m.File, "zkuc's record of a circuit", manifestVersion, &m)
	switch {
	case err != nil && !files.Exists(m.File):
		return m, fmt.Errorf("%s: %w", path, ErrNotCompiled)
	case err != nil:
		return m, err
	case m.CircuitVersion < 1 || m.CircuitVersion > newestVersion:
		return m, fmt.Errorf("%s: is for circuit version %d, and this zkuc has version %d; upgrade zkuc",
			m.File, m.CircuitVersion, newestVersion)
	case m.Digest == "" && m.Circuit != Project:
		return m, fmt.Errorf("%s: records no digest of its circuit; compile again", m.File)
	}
	return m, nil
}

// Open reads a folder's manifests, and compiles nothing. It refuses a circuit version above the
// newest, and then calls read once, to make sense of the spec.
func Open(path string, targets backend.Table, newestVersion int, read func(Manifest) (Source, error)) (*Dir, error) {
	m, err := readManifest(path, newestVersion)
	if err != nil {
		return nil, err
	}
	source, err := read(m)
	if err != nil {
		return nil, err
	}
	source.CircuitVersion = m.CircuitVersion
	d, err := Plan(path, targets, m.Settings, source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", m.File, err)
	}
	if d.Members == nil {
		d.adopt(m)
	}
	for _, member := range d.Members {
		own, err := readManifest(member.Path, newestVersion)
		if err != nil {
			return nil, err
		}
		if own.Settings != member.Settings || own.Spec != m.Spec {
			return nil, fmt.Errorf("%s: was compiled apart from the rest of %s; compile them again", member.Path, path)
		}
		member.adopt(own)
	}
	return d, nil
}

// adopt takes what an earlier compilation found.
func (d *Dir) adopt(m Manifest) { d.Digest, d.Stats, d.Signals = m.Digest, m.Stats, m.Signals }
