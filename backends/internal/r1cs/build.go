package r1cs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

var one = field.Int(1)

// builder works in gate numbers until the last step.
type builder struct {
	circuit *gates.Circuit
	sum     accumulator
	flat    []Combination
	rows    []Row
	factors []Factors
	linear  []Row // only C is set
	read    []Combination
	public  []bool
	// pinned marks the wires that are never solved for.
	pinned []bool
}

// Build flattens the sums into the rows that read them, and spends each linear constraint on
// removing a wire.
func Build(c *gates.Circuit) *System {
	s, _ := BuildReading(c, nil) // only what is read has a limit
	return s
}

// maxReadTerms keeps the sums that are read within about a gigabyte.
const maxReadTerms = 1 << 25

var errLongSums = fmt.Errorf("its lookups and matrix products read sums of more than %d terms in all; "+
	"do not broadcast a long sum into a matrix product, or use a smaller batch or model", maxReadTerms)

// BuildReading also gives, in the system's Read, each of these gates as a sum of its wires.
func BuildReading(c *gates.Circuit, read []gates.Wire) (*System, error) {
	n := len(c.Gates)
	b := &builder{circuit: c, sum: accumulator{slot: make([]int32, n)}, flat: make([]Combination, n), public: make([]bool, n)}
	for _, w := range c.Public {
		b.public[w] = true
	}
	b.pinned = slices.Clone(b.public)
	for _, outside := range c.Outside {
		for _, w := range outside.Wires {
			b.pinned[w] = true
		}
	}
	terms := 0
	for _, w := range read {
		b.read, terms = append(b.read, b.flatten(w)), terms+len(b.flatten(w))
		if terms > maxReadTerms {
			return nil, errLongSums
		}
	}
	for w := range c.Gates {
		switch g := &c.Gates[w]; g.Kind {
		case gates.Product:
			b.addProduct(g.A, g.B, gates.Wire(w), g.Op)
		case gates.Ratio:
			// The full-size wire stays out of B, which costs a G2 multiplication.
			b.addProduct(gates.Wire(w), g.B, g.A, g.Op)
		}
	}
	for _, check := range c.Checks {
		switch check.Relation {
		case gates.Zero:
			b.addRow(Row{C: b.flatten(check.A), Op: check.Op}, Factors{})
		case gates.Boolean:
			b.addProduct(check.A, check.A, check.A, check.Op)
		case gates.Times:
			b.addProduct(check.A, check.B, check.C, check.Op)
		}
	}
	b.flat = nil
	if err := b.eliminate(); err != nil {
		return nil, err
	}
	return b.renumber(), nil
}

func (b *builder) flatten(w gates.Wire) Combination {
	if b.flat[w] != nil {
		return b.flat[w]
	}
	g := &b.circuit.Gates[w]
	if g.Kind != gates.Linear {
		b.flat[w] = Combination{{Wire: w, Coeff: one}}
		return b.flat[w]
	}
	for _, t := range g.Terms {
		b.flatten(t.Wire)
	}
	for i := range g.Terms {
		b.sum.addScaled(b.flat[g.Terms[i].Wire], &g.Terms[i].Coeff)
	}
	b.flat[w] = b.sum.take()
	return b.flat[w]
}

func (c Combination) constant() (field.Element, bool) {
	if len(c) == 0 {
		return field.Element{}, true
	}
	return c[0].Coeff, len(c) == 1 && c[0].Wire == gates.One
}

func (b *builder) addProduct(left, right, product gates.Wire, op ir.Value) {
	b.addRow(Row{b.flatten(left), b.flatten(right), b.flatten(product), op}, Factors{left, right})
}

func (b *builder) addRow(row Row, factors Factors) {
	for _, sides := range [][2]Combination{{row.A, row.B}, {row.B, row.A}} {
		if factor, ok := sides[0].constant(); ok {
			b.sum.addScaled(row.C, &one)
			b.sum.addScaled(sides[1], factor.Neg(&factor))
			b.linear = append(b.linear, Row{C: b.sum.take(), Op: row.Op})
			return
		}
	}
	b.rows, b.factors = append(b.rows, row), append(b.factors, factors)
}

func (b *builder) renumber() *System {
	c := b.circuit
	used := make([]bool, len(c.Gates))
	b.eachTerm(func(t *gates.Term) { used[t.Wire] = true })
	s := &System{Rows: b.rows, Factors: b.factors, Read: b.read, Public: len(c.Public)}
	s.Gates = append([]gates.Wire{gates.One}, c.Public...)
	for _, inputs := range []bool{true, false} {
		for w := 1; w < len(used); w++ {
			if gates.Wire(w) == c.Challenge && !inputs {
				s.Challenge, used[w] = len(s.Gates), true
			}
			if used[w] && !b.public[w] && (c.Gates[w].Kind == gates.Input) == inputs {
				s.Gates = append(s.Gates, gates.Wire(w))
			}
		}
		if inputs {
			s.SecretInputs = len(s.Gates) - 1 - s.Public
		}
	}
	s.Wires = len(s.Gates)
	number := make([]gates.Wire, len(c.Gates))
	for i, w := range s.Gates {
		number[w] = gates.Wire(i)
	}
	b.eachTerm(func(t *gates.Term) { t.Wire = number[t.Wire] })
	for _, row := range s.Rows {
		for _, side := range []Combination{row.A, row.B, row.C} {
			slices.SortFunc(side, func(x, y gates.Term) int { return cmp.Compare(x.Wire, y.Wire) })
		}
	}
	s.findCommitted()
	return s
}

func (b *builder) eachTerm(visit func(*gates.Term)) {
	for _, sum := range b.read {
		for i := range sum {
			visit(&sum[i])
		}
	}
	for _, row := range b.rows {
		for _, side := range []Combination{row.A, row.B, row.C} {
			for i := range side {
				visit(&side[i])
			}
		}
	}
}

func (s *System) findCommitted() {
	if s.Challenge == 0 {
		return
	}
	committed := make([]bool, s.Wires)
	for _, row := range s.Rows {
		sides := []Combination{row.A, row.B, row.C}
		late := func(c Combination) bool { return len(c) > 0 && int(c[len(c)-1].Wire) >= s.Challenge }
		if slices.ContainsFunc(sides, late) {
			for _, side := range sides {
				for _, t := range side {
					committed[t.Wire] = true
				}
			}
		}
	}
	for w := s.Public + 1; w < s.Challenge; w++ {
		if committed[w] {
			s.Committed = append(s.Committed, w)
		}
	}
}
