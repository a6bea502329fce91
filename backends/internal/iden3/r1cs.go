package iden3

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
)

// R1CS is the content of an .r1cs file.
type R1CS struct {
	*r1cs.System
	Outputs int // how many of the public signals
	// CustomGates marks a file whose constraints are not all in rows.
	CustomGates bool
}

// Bytes gives each wire its own number as its label.
func (f R1CS) Bytes() []byte {
	header, rows, labels := writer(primeBytes(fr.Modulus())), writer{}, writer{}
	header.count(f.Wires, f.Outputs, f.Public-f.Outputs, f.SecretInputs, f.Wires, 0, len(f.Rows))
	for _, row := range f.Rows {
		for _, side := range []r1cs.Combination{row.A, row.B, row.C} {
			rows.count(len(side))
			for _, t := range side {
				rows.count(int(t.Wire))
				rows.limbs(t.Coeff.Bits())
			}
		}
	}
	for w := range f.Wires {
		labels.count(w, 0)
	}
	return assemble("r1cs", 1, []writer{1: header, 2: rows, 3: labels})
}

// ParseR1CS keeps each row's terms in the file's order.
func ParseR1CS(data []byte) (R1CS, error) {
	f, err := open(data, "r1cs", 1)
	if err != nil {
		return R1CS{}, err
	}
	header := f.section(1)
	header.prime(fr.Modulus())
	out := R1CS{System: &r1cs.System{Wires: header.count()}, Outputs: header.count()}
	out.Public, out.SecretInputs = out.Outputs+header.count(), header.count()
	header.take(8) // labels
	count := header.count()
	if out.Public >= out.Wires {
		header.fail("has more public signals than wires")
	}
	f.section(3).has(out.Wires, 8)
	_, out.CustomGates = f.sections[4]
	out.Rows = all(f.section(2), count, 12, func(r *reader) r1cs.Row {
		return r1cs.Row{A: r.combination(out.Wires), B: r.combination(out.Wires), C: r.combination(out.Wires)}
	})
	return out, f.err
}

func (r *reader) combination(wires int) r1cs.Combination {
	n := r.count()
	if !r.has(n, 4+fr.Bytes) {
		return nil
	}
	terms := make(r1cs.Combination, n)
	for i := range terms {
		wire := r.count()
		if terms[i] = (gates.Term{Wire: gates.Wire(wire), Coeff: r.scalar()}); wire >= wires {
			r.fail("names a wire that does not exist")
		}
	}
	return terms
}

// WitnessBytes is a .wtns file.
func WitnessBytes(wires []fr.Element) []byte {
	header, values := writer(primeBytes(fr.Modulus())), writer{}
	header.count(len(wires))
	for i := range wires {
		values.limbs(wires[i].Bits())
	}
	return assemble("wtns", 2, []writer{1: header, 2: values})
}

// ParseWitness reads a .wtns file.
func ParseWitness(data []byte) ([]fr.Element, error) {
	f, err := open(data, "wtns", 2)
	if err != nil {
		return nil, err
	}
	header := f.section(1)
	header.prime(fr.Modulus())
	wires := all(f.section(2), header.count(), fr.Bytes, (*reader).scalar)
	return wires, f.err
}
