package frontend_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func compiled(format frontend.Format, f func(tensor) tensor) *ir.Circuit {
	b := frontend.New("test")
	b.Output("y", f(b.Secret("x", format)))
	return testkit.Must(b.Compile())
}

func TestExactFormsRefuseJustWhatTheOthersRound(t *testing.T) {
	fine := frontend.Fixed(7, 4)
	for _, c := range []struct {
		format frontend.Format
		holds  []float64
	}{{frontend.Bit(), []float64{0, 1}}, {frontend.Fixed(3, 1), grid(-2, 2, 0.5)}, {frontend.Fixed(9, 6), grid(-4, 4, 1.0/16)}} {
		part := func(x tensor) frontend.Packed { return frontend.Packed{Tensor: x, Format: c.format} }
		for name, form := range map[string]struct{ rounding, exact func(tensor) tensor }{
			"Require": {
				func(x tensor) tensor { return x.Require(c.format, "") },
				func(x tensor) tensor { return x.RequireExact(c.format, "") },
			},
			"Pack": {
				func(x tensor) tensor { return frontend.Pack(1, part(x)) },
				func(x tensor) tensor { return frontend.PackExact(1, part(x)) },
			},
			"Commit": {
				func(x tensor) tensor { return frontend.Commit("tag", x.Builder().Const(7), part(x)) },
				func(x tensor) tensor { return frontend.CommitExact("tag", x.Builder().Const(7), part(x)) },
			},
		} {
			rounding, exact := compiled(fine, form.rounding), compiled(fine, form.exact)
			for _, x := range grid(-4, 4, 1.0/16) {
				inputs := ir.Inputs{"x": fine.Encode(x)}
				w, err := exact.Run(inputs)
				switch holds := slices.Contains(c.holds, x); {
				case holds && err != nil, !holds && !errors.Is(err, ir.ErrUnsatisfied):
					t.Errorf("%sExact(%v): got %v", name, x, err)
				case holds && !slices.Equal(w.Public(), testkit.Must(rounding.Run(inputs)).Public()):
					t.Errorf("%sExact(%v) differs from %s", name, x, name)
				}
			}
		}
	}
}

func TestRequireRoundsAsDocumented(t *testing.T) {
	got := apply(t, frontend.Fixed(16, 8), []float64{-0.5, 0.49, 0.5, 1.49}, func(x tensor) tensor { return x.Require(frontend.Bit(), "") })
	if !slices.Equal(got, []float64{0, 0, 1, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestEncodeCheckedRefusesWhatEncodeClamps(t *testing.T) {
	format, inside := frontend.Fixed(8, 4), []float64{-8.03, -8, 0.01, 7.9375, 7.96}
	if got := testkit.Must(format.EncodeChecked(inside...)); !slices.Equal(got, format.Encode(inside...)) {
		t.Errorf("got %v", format.Decode(got))
	}
	const outside, notFinite = "element 1 is outside the format's range, [-8, 7.9375]", "element 1 is not a finite"
	for x, want := range map[float64]string{7.97: outside, -8.04: outside, 1e308: outside, math.Inf(-1): notFinite, math.NaN(): notFinite} {
		_, err := format.EncodeChecked(0, x)
		testkit.Fails(t, err, want)
		if strings.Contains(err.Error(), fmt.Sprint(x)) {
			t.Errorf("the error %q gives the value away", err)
		}
	}
	if got := testkit.Must(frontend.Field().EncodeChecked(-3)); !slices.Equal(got, field.Ints(-3)) {
		t.Errorf("got %v", got)
	}
	_, err := frontend.Field().EncodeChecked(0x1p260)
	testkit.Fails(t, err, "more than 251 bits")
	_, err = frontend.Fixed(0, 0).EncodeChecked(0)
	testkit.Fails(t, err, "a format needs")
}

func TestCodeThatReadsAShapeRunsOnToTheFirstMistake(t *testing.T) {
	b := frontend.New("shapes")
	x := b.Secret("x", frontend.Fixed(8, 4), 2, 3)
	testkit.NoError(t, b.Err())
	_, _, line, _ := runtime.Caller(0)
	y := x.MatMul(x.Named("the keys"))
	rows, columns := y.Shape()[0], y.Shape()[1]
	y.Builder().SetPrecision(12)
	b.Output("y", y.Reshape(rows, y.Len()/columns, y.Shape()[3]))
	_, err := b.Compile()
	testkit.Fails(t, err, fmt.Sprintf("edges_test.go:%d:", line+1), "[2 3] (the keys) have no matrix product")
	if !errors.Is(b.Err(), err) {
		t.Errorf("Err gives %v", b.Err())
	}
	_, err = y.Builder().Compile()
	testkit.Fails(t, err, "follows a mistake")
}
