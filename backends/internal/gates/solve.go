package gates

import (
	"errors"
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Solution holds a value for each wire.
type Solution struct {
	Values  []field.Element
	circuit *Circuit
	witness *ir.Witness
	tamper  Tamper
	counts  [maxTableBits + 1][]int64
	// execution stands in for all but Values in the solution of a [Program].
	execution *execution
}

// Tamper may replace the value of an input or of advice, as a cheating prover would. Later
// wires follow from the replacement.
type Tamper func(w Wire, honest field.Element) field.Element

// Solve spreads the interpreter's witness over the wires that precede the challenge.
func (c *Circuit) Solve(witness *ir.Witness) (*Solution, error) {
	if err := checkWitness(witness, c.Source); err != nil {
		return nil, err
	}
	s := c.SolveTampered(witness, nil)
	for i, want := range witness.Public() {
		if s.Values[c.Public[i]] != want {
			return nil, fmt.Errorf("the gates and the interpreter disagree on public signal %d; please report this fault in zkuc", i)
		}
	}
	return s, nil
}

func checkWitness(witness *ir.Witness, source *ir.Circuit) error {
	if witness == nil {
		return errors.New("the witness is nil; pass what the circuit's Run returned, and check its error")
	}
	if witness.Circuit() != source {
		return errors.New("the witness is of another circuit; run the circuit that was compiled")
	}
	return nil
}

// SolveTampered is Solve for a prover who cheats.
func (c *Circuit) SolveTampered(witness *ir.Witness, tamper Tamper) *Solution {
	s := &Solution{Values: make([]field.Element, len(c.Gates)), circuit: c, witness: witness, tamper: tamper}
	end := len(c.Gates)
	if c.Challenge != One {
		end = int(c.Challenge)
	}
	s.run(0, end)
	return s
}

// Finish computes the late wires.
func (s *Solution) Finish(challenge field.Element) {
	if s.execution != nil {
		s.execution.finish(challenge)
	} else if w := s.circuit.Challenge; w != One {
		s.Values[w] = challenge
		s.run(int(w)+1, len(s.Values))
	}
}

// Pick returns the values of some wires.
func (s *Solution) Pick(wires []Wire) []field.Element {
	out := make([]field.Element, len(wires))
	for i, w := range wires {
		out[i] = s.Values[w]
	}
	return out
}

func (s *Solution) run(from, to int) {
	for w := from; w < to; w++ {
		g := &s.circuit.Gates[w]
		if g.Kind == Ratio {
			w += s.ratios(w, to) - 1
			continue
		}
		s.Values[w] = s.evaluate(g)
		if s.tamper != nil && (g.Kind == Input || g.Kind.IsAdvice()) {
			s.Values[w] = s.tamper(Wire(w), s.Values[w])
		}
	}
}

// ratios solves a run of Ratio gates, none of which reads another, and returns its length.
func (s *Solution) ratios(from, to int) int {
	var denominators []field.Element
	for w := from; w < to && s.circuit.Gates[w].Kind == Ratio; w++ {
		denominators = append(denominators, s.Values[s.circuit.Gates[w].B])
	}
	for i, inverse := range fr.BatchInvert(denominators) {
		s.Values[from+i].Mul(&inverse, &s.Values[s.circuit.Gates[from+i].A])
	}
	return len(denominators)
}

func (s *Solution) evaluate(g *Gate) (v field.Element) {
	switch g.Kind {
	case Unit:
		v = one
	case Input:
		v = s.witness.Value(g.Op)[g.From]
	case Linear:
		v = Sum(g.Terms, s.Values)
	case Product:
		v.Mul(&s.Values[g.A], &s.Values[g.B])
	case Copy:
		v = s.Values[g.A]
	case Digits:
		v.SetUint64(field.Digits(s.Values[g.A], int(g.From), int(g.Width)))
	case Reciprocal:
		v.Inverse(&s.Values[g.A])
	case Quotient:
		v = field.FloorDiv(s.Values[g.A], s.Values[g.B])
	case Largest:
		row := make([]field.Element, len(g.Terms))
		for i, t := range g.Terms {
			row[i] = s.Values[t.Wire]
		}
		v = field.Largest(row)
	case Entry:
		v = s.entry(&s.circuit.Products[g.Width], int(g.From))
	case Count:
		v.SetInt64(s.count(int(g.Width), g.From))
	}
	return v
}

// Sum evaluates a linear combination.
func Sum(terms []Term, values []field.Element) (sum field.Element) {
	var product field.Element
	for i := range terms {
		t := &terms[i]
		if t.Coeff == one {
			sum.Add(&sum, &values[t.Wire])
		} else {
			sum.Add(&sum, product.Mul(&t.Coeff, &values[t.Wire]))
		}
	}
	return sum
}

func (s *Solution) entry(p *MatrixProduct, at int) (sum field.Element) {
	inner, columns := len(p.A)/p.Rows, len(p.C)/p.Rows
	var product field.Element
	for k := range inner {
		sum.Add(&sum, product.Mul(&s.Values[p.A[at/columns*inner+k]], &s.Values[p.B[k*columns+at%columns]]))
	}
	return sum
}

func (s *Solution) count(table int, entry int32) int64 {
	if s.counts[table] == nil {
		s.counts[table] = make([]int64, 1<<table)
		for _, lookup := range s.circuit.Lookups {
			if v := &s.Values[lookup.Wire]; lookup.Bits == table && v.IsUint64() && v.Uint64() < 1<<table {
				s.counts[table][v.Uint64()]++
			}
		}
	}
	return s.counts[table][entry]
}

// Holds evaluates one check on a finished solution.
func (s *Solution) Holds(c *Check) bool {
	a := &s.Values[c.A]
	switch c.Relation {
	case Zero:
		return a.IsZero()
	case Boolean:
		return a.IsZero() || a.IsOne()
	}
	var product field.Element
	return product.Mul(a, &s.Values[c.B]).Equal(&s.Values[c.C])
}
