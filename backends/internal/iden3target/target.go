// Package iden3target puts packages r1csexport and circom behind the back-end interface. Its two
// targets keep everything in the files of snarkjs.
package iden3target

import (
	"path/filepath"
	"strings"

	"github.com/consensys/gnark-crypto/ecc"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/internal/footprint"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/ir"
)

const (
	r1csFile    = "circuit.r1cs"
	zkeyFile    = "circuit.zkey"
	witnessFile = "witness.wtns"
)

var (
	_ backend.Interchange     = Target{}
	_ backend.PortableCircuit = circuit{}
)

// Target is "r1cs", or "circom", which writes the circuit's Circom source too.
type Target struct{ Circom bool }

// Info describes the target. Its lowering is that of Groth16 on bits.
func (t Target) Info() backend.Info {
	info := backend.Info{
		Name: "circom", Title: "Circom", CircuitVersion: 1, SetupFromFiles: true, SharedLowering: true,
		RealKeys: "takes its real keys from snarkjs: run `snarkjs groth16 setup " + r1csFile + " FILE.ptau " + zkeyFile +
			"` and its ceremony, or compile for groth16 or plonk",
	}
	if t.Circom { // it proves exactly as r1cs does, and so has no benchmark of its own
		return info
	}
	info.Name, info.Title = "r1cs", "R1CS"
	for _, prover := range []string{backend.Native, "snarkjs", "rapidsnark"} {
		info.Benchmarks = append(info.Benchmarks, backend.Benchmark{Name: prover, Options: backend.Options{Bits: true}, Prover: prover})
	}
	return info
}

// CompileBytes allows for the files, which are put together in memory.
func (Target) CompileBytes(c *ir.Circuit, _ backend.Options) (int64, error) {
	bytes, err := footprint.Compiling(c, gates.Options{})
	return bytes * 7 / 4, err
}

// Memory is an estimate.
func (Target) Memory(s backend.Stats) backend.Peaks { return footprint.Groth16(s) }

// Compile checks ranges by bits.
func (t Target) Compile(c *ir.Circuit, _ backend.Options) (backend.Circuit, error) {
	compiled, err := r1csexport.Compile(c)
	if err != nil {
		return nil, err
	}
	return circuit{Circuit: compiled, source: c, circom: t.Circom}, nil
}

// Store keeps a .zkey and snarkjs's JSON files.
func (Target) Store() backend.Store { return zkeyStore{} }

// FindCircuit accepts a folder with a circuit.r1cs, or any .r1cs file.
func (Target) FindCircuit(path string) (backend.Site, bool) {
	site := backend.Site{Path: path, Foreign: filepath.Join(path, r1csFile)}
	if strings.HasSuffix(path, ".r1cs") {
		site = backend.Site{Path: filepath.Dir(path), Foreign: path}
	}
	return site, files.Exists(site.Foreign)
}

// HasVerifyingKey looks for verification_key.json.
func (Target) HasVerifyingKey(dir string) bool {
	return files.Exists(filepath.Join(dir, snarkjs.KeyFile))
}

// InputJSON is for the witness generator that circom builds.
func (Target) InputJSON(witness *ir.Witness) ([]byte, error) { return circom.InputJSON(witness) }

// ToolCommand looks for the prover on PATH.
func (Target) ToolCommand(prover, dir string) ([]string, error) {
	tool, err := circom.FindTool(prover, "")
	if err != nil {
		return nil, err
	}
	return tool.Command(filepath.Join(dir, zkeyFile), filepath.Join(dir, witnessFile), snarkjs.ProofFile, signals.File), nil
}

type circuit struct {
	*r1csexport.Circuit
	source *ir.Circuit
	circom bool
}

func sizeOf(s *r1csexport.System) backend.Stats {
	// A .zkey adds a row for each public signal, and one for the constant.
	domain := ecc.NextPowerOfTwo(uint64(s.Constraints() + s.PublicInputs() + 1))
	return backend.Stats{Constraints: s.Constraints(), Wires: s.Wires(), PublicInputs: s.PublicInputs(), Domain: int(domain)}
}

func (c circuit) Stats() backend.Stats {
	stats := sizeOf(&c.System)
	stats.Parts = c.Parts()
	return stats
}

func (c circuit) Files() ([]backend.File, error) {
	manifest, err := c.Manifest()
	if err != nil {
		return nil, err
	}
	outputs := []backend.File{
		{Name: r1csFile, Data: c.R1CS(), Mode: files.Public},
		{Name: "circuit.sym", Data: c.Sym(), Mode: files.Public},
		{Name: "signals.json", Data: manifest, Mode: files.Public},
	}
	if c.circom {
		outputs = append(outputs, backend.File{Name: "circuit.circom", Data: []byte(circom.Source(c.source)), Mode: files.Public})
	}
	return outputs, nil
}

func (c circuit) WitnessFiles(wires []ir.Element) []backend.File {
	public := wires[1 : 1+c.PublicInputs()] // they follow the constant
	return []backend.File{
		{Name: witnessFile, Data: r1csexport.Wtns(wires), Mode: files.Secret},
		{Name: signals.File, Data: signals.JSON(public), Mode: files.Public},
	}
}
