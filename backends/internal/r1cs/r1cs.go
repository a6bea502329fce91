// Package r1cs reads a rank-1 constraint system off lowered gates.
package r1cs

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Combination is a sum of terms, sorted by wire, with no wire twice and no zero coefficient.
type Combination []gates.Term

// Row requires A * B = C.
type Row struct {
	A, B, C Combination
	Op      ir.Value
}

// Factors is the two gates that a row multiplies.
type Factors struct{ A, B gates.Wire }

// System numbers its wires as iden3 does: the constant 1, the public signals, the secret
// inputs, and the rest, of which the late ones come last.
type System struct {
	Rows                 []Row
	Wires                int
	Public, SecretInputs int
	// Gates gives the gate behind each wire. A system read from a file has none.
	Gates []gates.Wire
	// Factors names the gates whose values A and B have in the first rows. In the others, both are 0.
	// A system read from a file has none.
	Factors []Factors
	// Challenge is the first late wire, or 0. Committed lists the secret wires that it must
	// depend on: every earlier one that shares a row with a late one.
	Challenge int
	Committed []int
	// Read holds the sums that BuildReading was asked for. They are not sorted.
	Read []Combination
}

// Evaluate returns A, B and C of every row, in slices of at least the given length, or an error
// that names the first row that fails.
func (s *System) Evaluate(wires []field.Element, length int) (a, b, c []field.Element, err error) {
	if len(wires) != s.Wires || !wires[0].IsOne() {
		return nil, nil, nil, fmt.Errorf("the witness has %d wires, and the circuit needs %d, starting with 1", len(wires), s.Wires)
	}
	length = max(length, len(s.Rows))
	a, b, c = make([]field.Element, length), make([]field.Element, length), make([]field.Element, length)
	for i := range s.Rows {
		row := &s.Rows[i]
		a[i], b[i] = gates.Sum(row.A, wires), gates.Sum(row.B, wires)
		c[i].Mul(&a[i], &b[i])
		if c[i] != gates.Sum(row.C, wires) {
			return nil, nil, nil, fmt.Errorf("%w: constraint %d fails", ir.ErrUnsatisfied, i)
		}
	}
	return a, b, c, nil
}

// Check reports the first row that the wires break.
func (s *System) Check(wires []field.Element) error {
	_, _, _, err := s.Evaluate(wires, 0)
	return err
}

// Digest identifies the constraints, whatever their source lines.
func (s *System) Digest() [32]byte {
	hash := sha256.New()
	w := bufio.NewWriter(hash)
	var scratch [4]byte
	number := func(values ...int) {
		for _, v := range values {
			_, _ = w.Write(binary.BigEndian.AppendUint32(scratch[:0], uint32(v)))
		}
	}
	_, _ = w.WriteString("zkuc r1cs 1")
	number(s.Wires, s.Public, s.Challenge, len(s.Committed), len(s.Rows))
	number(s.Committed...)
	var coeff [32]byte
	for _, row := range s.Rows {
		for _, side := range []Combination{row.A, row.B, row.C} {
			number(len(side))
			for _, t := range side {
				number(int(t.Wire))
				coeff = t.Coeff.Bytes()
				_, _ = w.Write(coeff[:])
			}
		}
	}
	_ = w.Flush() // a hash never fails
	return [32]byte(hash.Sum(nil))
}

// accumulator merges terms by wire in linear time.
type accumulator struct {
	slot  []int32 // position in terms, plus one
	terms Combination
}

func (a *accumulator) add(w gates.Wire, coeff *field.Element) {
	if at := a.slot[w]; at > 0 {
		a.terms[at-1].Coeff.Add(&a.terms[at-1].Coeff, coeff)
		return
	}
	a.terms = append(a.terms, gates.Term{Wire: w, Coeff: *coeff})
	a.slot[w] = int32(len(a.terms))
}

func (a *accumulator) addScaled(c Combination, scale *field.Element) {
	var coeff field.Element
	for i := range c {
		a.add(c[i].Wire, coeff.Mul(&c[i].Coeff, scale))
	}
}

// take returns the sum, unsorted, and starts the next.
func (a *accumulator) take() Combination {
	out := make(Combination, 0, len(a.terms))
	for _, t := range a.terms {
		a.slot[t.Wire] = 0
		if !t.Coeff.IsZero() {
			out = append(out, t)
		}
	}
	a.terms = a.terms[:0]
	return out
}
