package gates

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/ir"
)

// execution is a program on its way through one witness.
type execution struct {
	*Program
	witness *ir.Witness
	values  []field.Element
	// term is the first that no gate has read yet.
	term   int
	counts [maxTableBits + 1][]uint64
}

// Solve is [Circuit.Solve], without its check of the public signals.
func (p *Program) Solve(witness *ir.Witness) (*Solution, error) {
	if err := checkWitness(witness, p.source); err != nil {
		return nil, err
	}
	e := &execution{Program: p, witness: witness, values: memory.Large[field.Element](p.Len())}
	end := p.Len()
	if p.challenge != One {
		end = int(p.challenge)
	}
	e.run(0, end)
	return &Solution{Values: e.values, execution: e}, nil
}

func (e *execution) finish(challenge field.Element) {
	if e.challenge != One {
		e.values[e.challenge] = challenge
		e.run(int(e.challenge)+1, e.Len())
	}
}

func (e *execution) run(from, to int) {
	values := e.values
	for w := from; w < to; w++ {
		kind, a, b := e.step(w)
		switch v := &values[w]; Kind(kind) {
		case Unit:
			*v = one
		case Input:
			*v = e.witness.Value(ir.Value(a))[b]
		case Linear:
			e.sum(v, int(a))
		case Product:
			v.Mul(&values[a], &values[b])
		case Ratio:
			w += e.ratios(w, to) - 1
		case Copy:
			*v = values[a]
		case Digits:
			v.SetUint64(field.Digits(values[a], int(b>>widthBits), int(b%(1<<widthBits))))
		case Reciprocal:
			v.Inverse(&values[a])
		case Quotient:
			*v = field.FloorDiv(values[a], values[b])
		case Largest:
			*v = e.largest(int(a))
		case Count:
			v.SetUint64(e.count(b)[a])
		}
	}
}

func (e *execution) nextTerm() (wire, constant uint32) {
	at := pairWords * e.term
	e.term++
	return e.terms.At(at), e.terms.At(at + 1)
}

func (e *execution) sum(out *field.Element, terms int) {
	var sum, product field.Element
	for range terms {
		switch wire, constant := e.nextTerm(); {
		case constant == indexOfOne:
			sum.Add(&sum, &e.values[wire])
		case constant == indexOfMinusOne:
			sum.Sub(&sum, &e.values[wire])
		case Wire(wire) == One:
			sum.Add(&sum, &e.constants[constant])
		default:
			sum.Add(&sum, product.Mul(&e.constants[constant], &e.values[wire]))
		}
	}
	*out = sum
}

func (e *execution) largest(terms int) field.Element {
	row := make([]field.Element, terms)
	for i := range row {
		wire, _ := e.nextTerm()
		row[i] = e.values[wire]
	}
	return field.Largest(row)
}

// ratios solves a run of Ratio gates with one inversion, and returns its length.
func (e *execution) ratios(from, to int) int {
	end := from
	for end < to && Kind(e.steps.At(stepWords*end)) == Ratio {
		end++
	}
	run := e.values[from:end]
	for i := range run {
		_, _, denominator := e.step(from + i)
		run[i] = e.values[denominator]
	}
	for i, inverse := range fr.BatchInvert(run) {
		run[i] = inverse
		if _, numerator, _ := e.step(from + i); Wire(numerator) != One {
			run[i].Mul(&inverse, &e.values[numerator])
		}
	}
	return len(run)
}

// count says how often each entry of a table is looked up.
func (e *execution) count(table uint32) []uint64 {
	if e.counts[table] != nil {
		return e.counts[table]
	}
	counts := make([]uint64, 1<<table)
	for i := 0; i < e.lookups.Len(); i += pairWords {
		if e.lookups.At(i+1) != table {
			continue
		}
		if v := e.values[e.lookups.At(i)].Bits(); v[1]|v[2]|v[3] == 0 && v[0] < 1<<table {
			counts[v[0]]++
		}
	}
	e.counts[table] = counts
	return counts
}
