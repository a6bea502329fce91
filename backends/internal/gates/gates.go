// Package gates lowers the IR to scalar gates and checks: the one place where the constraints of
// each operation are written down. R1CS and PLONK are both read off this form.
package gates

import (
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Wire names the result of the gate at that index.
type Wire int32

// One is the wire that always holds 1.
const One Wire = 0

// NoOp stands for the origin of gates that serve the whole circuit, such as the lookup table.
const NoOp ir.Value = -1

// Kind says how a gate's value comes about.
type Kind uint8

// Gates up to Ratio are defined by their operands. The rest are advice: the prover may put
// anything there, and only checks hold it to the value described.
const (
	Unit      Kind = iota
	Input          // element From of the IR input Op
	Challenge      // a hash of every earlier wire that a later gate or check reads
	Linear         // the sum of Terms
	Product        // A * B
	Ratio          // A / B, for a B that is zero with negligible probability

	Copy       // A
	Digits     // bits [From, From+Width) of A
	Reciprocal // 1/A, or 0
	Quotient   // floor(A / B)
	Largest    // the greatest wire in Terms
	Entry      // element From of Products[Width]
	Count      // how many of the Lookups into table Width equal From
)

// IsAdvice reports whether the prover chooses the value.
func (k Kind) IsAdvice() bool { return k >= Copy }

// Term is a wire times a constant.
type Term struct {
	Wire  Wire
	Coeff field.Element
}

// Gate computes one wire.
type Gate struct {
	Kind        Kind
	A, B        Wire
	From, Width int32
	Op          ir.Value
	Terms       []Term
}

// Relation says what a check requires.
type Relation uint8

// The relations.
const (
	Zero    Relation = iota // A = 0
	Boolean                 // A is 0 or 1
	Times                   // A * B = C
)

// Check is one requirement on wires.
type Check struct {
	Relation Relation
	A, B, C  Wire
	Op       ir.Value
	Label    string
}

// Lookup claims that a wire lies in [0, 2^Bits). Each size has a table of its own.
type Lookup struct {
	Wire  Wire
	Bits  int
	Op    ir.Value
	Label string
}

// MatrixProduct claims that C = A * B, where A has Rows rows.
type MatrixProduct struct {
	A, B, C []Wire
	Rows    int
	// Inner is the length of A's rows. A factor that is a carried matrix has no wires.
	Inner              int
	CarriedA, CarriedB *CarriedFactor
	Op                 ir.Value
}

// Circuit is a lowered circuit. The gates from Challenge on, and the checks that read them,
// enforce Lookups and Products.
type Circuit struct {
	Source    *ir.Circuit
	Gates     []Gate
	Checks    []Check
	Public    []Wire
	Lookups   []Lookup
	Products  []MatrixProduct
	Challenge Wire // One if there is none

	// Native means that the proof system enforces Lookups and Products itself, and has no challenge wire.
	Native   bool
	Outside  []Outside
	Matrices []CarriedMatrix
}

// IsLate reports whether a wire is known only once the challenge is.
func (c *Circuit) IsLate(w Wire) bool { return c.Challenge != One && w >= c.Challenge }

// Origin returns the source of an operation that a gate or check names.
func (c *Circuit) Origin(op ir.Value) ir.Source {
	if op == NoOp {
		return ir.Source{Part: "lookup table"}
	}
	return c.Source.Ops()[op].Source
}

// Operands lists the wires that a gate's definition reads. Advice has no definition.
func (g *Gate) Operands() []Wire {
	switch g.Kind {
	case Product, Ratio:
		return []Wire{g.A, g.B}
	case Linear:
		wires := make([]Wire, len(g.Terms))
		for i := range g.Terms {
			wires[i] = g.Terms[i].Wire
		}
		return wires
	}
	return nil
}

// Operands lists the wires that a check reads.
func (c *Check) Operands() []Wire {
	if c.Relation == Times {
		return []Wire{c.A, c.B, c.C}
	}
	return []Wire{c.A}
}

// Committed lists, in order, the early wires that a late gate or check reads.
func (c *Circuit) Committed() (wires []Wire) {
	read := make([]bool, len(c.Gates))
	mark := func(operands []Wire) {
		for _, w := range operands {
			read[w] = true
		}
	}
	for w := int(c.Challenge); w < len(c.Gates); w++ {
		mark(c.Gates[w].Operands())
	}
	for i := range c.Checks {
		if operands := c.Checks[i].Operands(); slices.ContainsFunc(operands, c.IsLate) {
			mark(operands)
		}
	}
	for w := One + 1; w < c.Challenge; w++ {
		if read[w] {
			wires = append(wires, w)
		}
	}
	return wires
}
