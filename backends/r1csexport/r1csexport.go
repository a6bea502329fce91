// Package r1csexport writes any IR circuit as iden3 .r1cs, .wtns and .sym files, which snarkjs and
// other tools read, and reads the first two back.
package r1csexport

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/ir"
)

// System is a rank-1 constraint system.
type System struct{ file iden3.R1CS }

// ParseR1CS reads an .r1cs file over BN254. Its memory is proportional to the file's size.
func ParseR1CS(data []byte) (*System, error) {
	file, err := iden3.ParseR1CS(data)
	if err != nil {
		return nil, err
	}
	return &System{file}, nil
}

// Constraints counts the rows.
func (s *System) Constraints() int { return len(s.file.Rows) }

// Wires counts the wires, the constant 1 included.
func (s *System) Wires() int { return s.file.Wires }

// PublicInputs counts the public signals: outputs, then public inputs.
func (s *System) PublicInputs() int { return s.file.Public }

// Digest identifies the constraints.
func (s *System) Digest() [32]byte { return s.file.Digest() }

// Check returns nil if the wires satisfy every row.
func (s *System) Check(wires []ir.Element) error {
	if s.file.CustomGates {
		return errors.New("the circuit has custom gates, which zkuc cannot check")
	}
	return s.file.Check(wires)
}

// Circuit is an IR circuit as a System, with ranges checked by bits and linear constraints
// eliminated.
type Circuit struct {
	System
	gates *gates.Circuit
}

// Compile lowers a circuit.
func Compile(c *ir.Circuit) (*Circuit, error) {
	lowered, err := gates.Lower(c, gates.Options{})
	if err != nil {
		return nil, err
	}
	file := iden3.R1CS{System: r1cs.Build(lowered)}
	for _, s := range c.Public() {
		if c.Ops()[s.Value].Kind == ir.Output {
			file.Outputs += s.Len
		}
	}
	return &Circuit{System{file}, lowered}, nil
}

// R1CS returns the .r1cs file.
func (c *Circuit) R1CS() []byte { return c.file.Bytes() }

// Determined shows that the inputs fix every wire that the outputs and requirements depend on, or
// names a wire and its source line.
func (c *Circuit) Determined() error { return determine.Check(c.gates) }

// Parts divides the constraints among the parts named in the frontend.
func (c *Circuit) Parts() map[string]int {
	parts := map[string]int{}
	for i := range c.file.Rows {
		parts[c.gates.Origin(c.file.Rows[i].Op).Part]++
	}
	return parts
}

// Sym returns the .sym file. Inputs and outputs keep their names, and any other wire is named
// after the IR operation that made it.
func (c *Circuit) Sym() []byte {
	var out bytes.Buffer
	ops, seen := c.gates.Source.Ops(), map[ir.Value]int{}
	for wire, w := range c.file.Gates[1:] {
		g := &c.gates.Gates[w]
		name, index := fmt.Sprintf("_%s%d", ops[g.Op].Kind, g.Op), seen[g.Op]
		switch g.Kind {
		case gates.Input:
			name, index = ops[g.Op].Name, int(g.From)
		case gates.Copy:
			name = ops[g.Op].Name
			seen[g.Op]++
		default:
			seen[g.Op]++
		}
		fmt.Fprintf(&out, "%d,%d,0,main.%s[%d]\n", wire+1, wire+1, name, index)
	}
	return out.Bytes()
}

// Manifest returns JSON that names the public signals, in the order of public.json.
func (c *Circuit) Manifest() ([]byte, error) {
	type signal struct {
		Name   string `json:"name"`
		Kind   string `json:"kind"`
		Offset int    `json:"offset"`
		Length int    `json:"length"`
	}
	manifest := struct {
		Version int      `json:"version"`
		Digest  string   `json:"digest"`
		Signals []signal `json:"public_signals"`
	}{Version: 1, Digest: fmt.Sprintf("%x", c.Digest())}
	offset := 0
	for _, s := range c.gates.Source.Public() {
		manifest.Signals = append(manifest.Signals, signal{s.Name, c.gates.Source.Ops()[s.Value].Kind.String(), offset, s.Len})
		offset += s.Len
	}
	return json.MarshalIndent(manifest, "", "  ")
}

// Assign returns the value of every wire. They are as secret as the witness.
func (c *Circuit) Assign(witness *ir.Witness) ([]ir.Element, error) {
	solution, err := c.gates.Solve(witness)
	if err != nil {
		return nil, err
	}
	return solution.Pick(c.file.Gates), nil
}

// Wtns returns the .wtns file of some wires.
func Wtns(wires []ir.Element) []byte { return iden3.WitnessBytes(wires) }

// ParseWtns reads a .wtns file over BN254.
func ParseWtns(data []byte) ([]ir.Element, error) { return iden3.ParseWitness(data) }
