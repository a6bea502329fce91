package determine

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/internal/field"
)

// fieldBits is the most bits that always spell a number below p.
const fieldBits = fr.Bits - 1

// form stands for a linear expression in the gates that are not linear. Each of those has a random
// value, so two forms are equal, but for a chance of 1/p, only if the expressions are.
type form struct{ varying, constant field.Element }

func one() form { return form{constant: field.Int(1)} }

func constantOf(v *big.Int) form { return form{constant: field.Big(v)} }

func (f form) plus(g form) form {
	f.varying.Add(&f.varying, &g.varying)
	f.constant.Add(&f.constant, &g.constant)
	return f
}

func (f form) minus(g form) form { return f.plus(g.times(field.Int(-1))) }

func (f form) times(c field.Element) form {
	f.varying.Mul(&f.varying, &c)
	f.constant.Mul(&f.constant, &c)
	return f
}

func (f form) shifted(bits int) form { return f.times(powersOfTwo[bits]) }

var powersOfTwo = field.Powers(field.Int(2), 2*fr.Bits)

func (f form) value() (v field.Element) { return *v.Add(&f.varying, &f.constant) }

// limb is an integer in [0, 2^width), with the weight 2^from.
type limb struct {
	form
	from, width int
}

// split says that a form equals the sum of limbs, which do not overlap.
type split struct {
	whole form
	limbs []limb
}

func (s *split) bits() int {
	if len(s.limbs) == 0 {
		return 0
	}
	last := s.limbs[len(s.limbs)-1]
	return last.from + last.width
}

// above returns the limbs from a bit upwards as a number, if no limb straddles that bit.
func (s *split) above(bit int) (high form, ok bool) {
	for _, l := range s.limbs {
		if l.from >= bit {
			high = high.plus(l.shifted(l.from - bit))
		} else if l.from+l.width > bit {
			return form{}, false
		}
	}
	return high, true
}

// facts indexes what the checks require.
type facts struct {
	circuit  *gates.Circuit
	forms    []form
	zero     map[form]bool
	times    map[[3]form]bool
	product  map[[2]form]form
	widths   map[form]int
	splits   map[field.Element][]*split // by the varying part of the whole
	splitOf  map[gates.Wire]*split
	readers  map[gates.Wire][]gates.Wire // the sums that subtract a quotient
	enforced map[int]bool                // by the size of the table
}

func gather(c *gates.Circuit) *facts {
	f := &facts{
		circuit: c, zero: map[form]bool{}, times: map[[3]form]bool{}, product: map[[2]form]form{},
		readers: map[gates.Wire][]gates.Wire{}, enforced: map[int]bool{}, widths: map[form]int{}, splits: map[field.Element][]*split{}, splitOf: map[gates.Wire]*split{},
	}
	f.assignForms()
	for _, check := range c.Checks {
		switch a := f.forms[check.A]; check.Relation {
		case gates.Zero:
			f.zero[a] = true
			for _, whole := range []form{a, form{}.minus(a)} {
				f.splits[whole.varying] = append(f.splits[whole.varying], &split{whole: whole})
			}
		case gates.Boolean:
			f.widths[a] = 1
		case gates.Times:
			f.times[[3]form{a, f.forms[check.B], f.forms[check.C]}] = true
		}
	}
	for _, l := range c.Lookups {
		if _, seen := f.enforced[l.Bits]; !seen {
			f.gatherLookups(l.Bits)
		}
	}
	for whole, width := range f.widths {
		f.splits[whole.varying] = append(f.splits[whole.varying], &split{whole, []limb{{whole, 0, width}}})
	}
	f.gatherSplits()
	return f
}

// assignForms evaluates the late gates for real, so that their checks can be compared with the
// identities that they should state.
func (f *facts) assignForms() {
	f.forms = make([]form, len(f.circuit.Gates))
	for w := range f.forms {
		g, out := &f.circuit.Gates[w], &f.forms[w]
		a, b := f.forms[g.A].value(), f.forms[g.B].value()
		switch {
		case g.Kind == gates.Unit:
			*out = one()
		case g.Kind == gates.Linear:
			for _, t := range g.Terms {
				*out = out.plus(f.forms[t.Wire].times(t.Coeff))
				if f.circuit.Gates[t.Wire].Kind == gates.Quotient && t.Coeff == field.Int(-1) {
					f.readers[t.Wire] = append(f.readers[t.Wire], gates.Wire(w))
				}
			}
		case g.Kind == gates.Ratio:
			out.varying.Div(&a, &b)
		case g.Kind == gates.Product && f.circuit.IsLate(gates.Wire(w)):
			out.varying.Mul(&a, &b)
		case g.Kind == gates.Product:
			// Equal factors give one product, wherever it is computed.
			key := [2]form{f.forms[g.A], f.forms[g.B]}
			if _, ok := f.product[key]; !ok {
				f.product[key] = form{varying: field.Random()}
			}
			*out = f.product[key]
		default:
			out.varying = field.Random()
		}
	}
}

func (f *facts) isZero(x form) bool { return x == form{} || f.zero[x] || f.zero[form{}.minus(x)] }

// isIdentity reports whether a late check requires this value to be 0.
func (f *facts) isIdentity(v field.Element) bool {
	for i := len(f.circuit.Checks) - 1; i >= 0; i-- {
		if c := &f.circuit.Checks[i]; c.Relation == gates.Zero && f.circuit.IsLate(c.A) && f.forms[c.A].value() == v {
			return true
		}
	}
	return false
}

// gatherLookups believes a table's lookups only if their log-derivative identity is among the checks,
// or if the proof system has an argument of its own for them.
func (f *facts) gatherLookups(bits int) {
	c := f.circuit
	x := f.forms[c.Challenge].value()
	var numerators, denominators fr.Vector
	pole := func(residue, at field.Element) {
		numerators, denominators = append(numerators, residue), append(denominators, *at.Sub(&x, &at))
	}
	looked := map[form]bool{}
	for _, l := range c.Lookups {
		if l.Bits == bits {
			pole(field.Int(1), f.forms[l.Wire].value())
			looked[f.forms[l.Wire]] = !c.IsLate(l.Wire)
		}
	}
	for w, g := range c.Gates {
		if g.Kind == gates.Count && int(g.Width) == bits && g.From >= 0 && g.From < 1<<bits && !c.IsLate(gates.Wire(w)) {
			pole(f.forms[w].times(field.Int(-1)).value(), field.Int(int64(g.From)))
		}
	}
	f.enforced[bits] = c.Native || f.isIdentity(field.Dot(numerators, fr.BatchInvert(denominators)))
	if !f.enforced[bits] {
		return
	}
	for v, early := range looked {
		width := 1
		for width < bits && !looked[v.shifted(bits-width)] {
			width++
		}
		if known := f.widths[v]; early && (known == 0 || width < known) {
			f.widths[v] = width
		}
	}
}

// gatherSplits tries each run of Digits gates on one value.
func (f *facts) gatherSplits() {
	var run []gates.Wire
	for w, g := range f.circuit.Gates {
		if g.Kind != gates.Digits {
			continue
		}
		if g.From == 0 {
			f.trySplit(run)
			run = nil
		}
		run = append(run, gates.Wire(w))
	}
	f.trySplit(run)
}

func (f *facts) trySplit(run []gates.Wire) {
	if len(run) == 0 {
		return
	}
	whole := f.circuit.Gates[run[0]].A
	s := &split{whole: f.forms[whole]}
	for _, w := range run {
		g := &f.circuit.Gates[w]
		l := limb{f.forms[w], int(g.From), f.widths[f.forms[w]]}
		if l.width == 0 || l.from < s.bits() || g.A != whole {
			return
		}
		s.limbs = append(s.limbs, l)
	}
	if sum, _ := s.above(0); !f.isZero(sum.minus(s.whole)) {
		return
	}
	f.splits[s.whole.varying] = append(f.splits[s.whole.varying], s)
	for _, w := range run {
		f.splitOf[w] = s
	}
}

// bounds returns the splits that show x to be a small number, not negative.
func (f *facts) bounds(x form) (found []*split) {
	if x == (form{}) {
		return []*split{{whole: x}}
	}
	for _, s := range f.splits[x.varying] {
		if s.whole == x && s.bits() < fieldBits {
			found = append(found, s)
		}
	}
	return found
}
