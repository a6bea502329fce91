package determine_test

import (
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

type tensor = frontend.Tensor

var fine, coarse = frontend.Fixed(12, 8), frontend.Fixed(5, 1)

// sketch is a circuit with a secret x of four fine numbers.
type sketch struct {
	*frontend.Builder
	x       tensor
	outputs int
}

func newSketch() *sketch {
	b := frontend.New("sketch")
	return &sketch{Builder: b, x: b.Secret("x", fine, 4)}
}

func (s *sketch) show(t tensor) {
	s.outputs++
	s.Output(fmt.Sprint("y", s.outputs), t)
}

func (s *sketch) blinder() tensor {
	return s.Secret(fmt.Sprint("blinder", s.outputs), frontend.Field())
}

func (s *sketch) commit(t tensor, format frontend.Format) {
	s.show(frontend.Commit("tag", s.blinder(), frontend.Packed{Tensor: t, Format: format}))
}

// check goes by the text form, which must hold all that the check needs.
func (s *sketch) check() error {
	c := testkit.Must(ir.Parse(testkit.Must(s.Compile()).String()))
	return determine.Check(testkit.Must(gates.Lower(c, gates.Options{Challenge: true})))
}

func TestUsingBitsThatACommitmentDropsIsRefused(t *testing.T) {
	for name, write := range map[string]func(s *sketch){
		"in an output":       func(s *sketch) { s.commit(s.x, coarse); s.show(s.x) },
		"before committing":  func(s *sketch) { s.show(s.x.Mul(s.x)); s.commit(s.x, coarse) },
		"as a bit":           func(s *sketch) { s.commit(s.x, frontend.Bit()); s.show(s.x.Sum(0)) },
		"in a product":       func(s *sketch) { s.commit(s.x, coarse); s.show(s.Public("w", fine, 2, 4).MatMul(s.x.Reshape(4, 1))) },
		"in a softmax":       func(s *sketch) { s.commit(s.x, coarse); s.show(s.x.Softmax()) },
		"in an equation":     func(s *sketch) { s.commit(s.x, coarse); s.x.Sum(0).RequireEqual(s.Const(1), "") },
		"in a range":         func(s *sketch) { s.commit(s.x, coarse); s.x.Require(frontend.Between(0, 9, 8), "") },
		"in an inverse":      func(s *sketch) { s.commit(s.x, coarse); s.x.Inverse("") },
		"in a commitment":    func(s *sketch) { s.commit(s.x, coarse); s.commit(s.x.Mul(s.x), frontend.Fixed(25, 16)) },
		"rounded less":       func(s *sketch) { s.commit(s.x, coarse); s.show(s.x.Rescale(2)) },
		"rounded beforehand": func(s *sketch) { s.commit(s.x.Require(coarse, ""), coarse); s.show(s.x) },
		"scaled":             func(s *sketch) { s.commit(s.x.Times(0.75).Add(s.Const(1)), coarse); s.show(s.x) },
		"in a shared cell":   func(s *sketch) { s.commit(s.x.Slice(0, 0, 2), coarse); s.show(s.x.Slice(0, 1, 3)) },
		"packed with another": func(s *sketch) {
			first := frontend.Packed{Tensor: s.Secret("z", fine, 3), Format: fine}
			s.show(frontend.Hash("", frontend.Pack(1, first, frontend.Packed{Tensor: s.x, Format: coarse})))
			s.show(s.x)
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSketch()
			write(s)
			err := s.check()
			testkit.Fails(t, err, "a commitment binds", "CommitExact")
			if !errors.Is(err, verdict.ErrInvalid) {
				t.Errorf("%v is not a refusal", err)
			}
		})
	}
}

func TestCommitmentsThatBindAllThatIsUsedPass(t *testing.T) {
	for name, write := range map[string]func(s *sketch){
		"no other use":      func(s *sketch) { s.commit(s.x, coarse) },
		"no rounding":       func(s *sketch) { s.commit(s.x, fine); s.show(s.x) },
		"a finer format":    func(s *sketch) { s.commit(s.x, frontend.Fixed(20, 12)); s.show(s.x) },
		"no commitment":     func(s *sketch) { s.show(s.x.Rescale(1)); s.show(s.x) },
		"the rounded value": func(s *sketch) { s.commit(s.x, coarse); s.show(s.x.Require(coarse, "").Sum(0)) },
		"a rounded slice":   func(s *sketch) { s.commit(s.x, coarse); s.show(s.x.Slice(0, 1, 3).Rescale(1)) },
		"other cells":       func(s *sketch) { s.commit(s.x.Slice(0, 0, 2), coarse); s.show(s.x.Slice(0, 2, 4)) },
		"bound elsewhere":   func(s *sketch) { s.commit(s.x, coarse); s.commit(s.x, fine); s.show(s.x) },
		"a range first":     func(s *sketch) { s.commit(s.x.Require(frontend.Between(0, 999, 8), ""), coarse) },
		"exact by hand":     func(s *sketch) { s.commit(s.x, coarse); s.x.Rescale(1).RequireEqual(s.x, ""); s.show(s.x) },
		"required exact":    func(s *sketch) { s.commit(s.x.RequireExact(frontend.Bit(), ""), frontend.Bit()); s.show(s.x) },
		"committed exact": func(s *sketch) {
			s.show(frontend.CommitExact("tag", s.blinder(), frontend.Packed{Tensor: s.x, Format: coarse}))
			s.show(s.x)
		},
		"a public value": func(s *sketch) {
			p := s.Public("p", fine)
			s.commit(p, coarse)
			s.show(p.Mul(p))
		},
		"a function of what is bound": func(s *sketch) {
			square := s.x.Mul(s.x)
			s.commit(s.x, fine)
			s.commit(square, fine)
			s.show(square)
		},
		"a coarse value beside a fine one": func(s *sketch) {
			z := s.Secret("z", coarse, 2)
			s.commit(frontend.Concat(0, s.x, z), coarse)
			s.show(z)
		},
	} {
		s := newSketch()
		write(s)
		if err := s.check(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheObjectionNamesBothLines(t *testing.T) {
	s := newSketch()
	_, _, line, _ := runtime.Caller(0)
	s.Output("c", frontend.Commit("tag", s.blinder(), frontend.Packed{Tensor: s.x, Format: coarse}))
	s.Output("y", s.x)
	testkit.Fails(t, s.check(), fmt.Sprintf("binding_test.go:%d: a commitment", line+1), "7 fractional bits",
		fmt.Sprintf("output at binding_test.go:%d", line+2))
}
