package frontend_test

import (
	"math"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func TestCarriedInputsAssumeTheirStart(t *testing.T) {
	b, start, each := frontend.New("sum"), frontend.Fixed(4, 0), frontend.Between(-1, 3, 1)
	row := b.Committed("row", each, "a range proof", 1, 2)
	total := b.Carried("total", start.After(10, each), "it is public", 1, 2)
	b.Carry(total, row, 10)
	b.Publish("twice", total.Times(2))
	c := testkit.Must(b.Compile())
	if a := c.Assumptions(); len(a) != 2 || a[1].Type.String() != "2 [-16,14]" || a[1].Steps != 10 {
		t.Errorf("the assumptions are %v", a)
	}
	w := testkit.Must(c.Run(ir.Inputs{"row": field.Ints(-1, 3), "total": field.Ints(5, 44)}))
	if !slices.Equal(w.Named("twice"), field.Ints(10, 88)) {
		t.Errorf("published %v", w.Named("twice"))
	}
}

func TestMistakesWithInstancesAreReported(t *testing.T) {
	type builder = *frontend.Builder
	bit, wide := frontend.Bit(), frontend.Fixed(8, 0)
	for want, write := range map[string]func(b builder){
		"has the scale 0": func(b builder) { b.Carry(b.Carried("x", wide, "basis", 1, 1), b.Const(0.5), 2) },
		"needs a carried": func(b builder) { b.Carry(b.Committed("x", wide, "basis", 1, 1), b.Const(1), 2) },
		"widen it":        func(b builder) { b.Carry(b.Carried("x", bit, "basis", 1, 1), b.Const(1), 2) },
		"establishes":     func(b builder) { b.Committed("x", bit, "", 1, 1) },
		"only a matrix":   func(b builder) { b.Publish("x", b.Const(1, 2)) },
		"RoundSignals":    func(b builder) { frontend.SumLoss(b.Const(1, 2)).Increments(b.Const(1, 1), 0.1) },
	} {
		b := frontend.New("mistake")
		write(b)
		testkit.Fails(t, b.Err(), want, "instances_test.go")
	}
}

func TestSaturationRoundsAndClampsEveryValue(t *testing.T) {
	const count = 512
	values, given := make([]float64, count), frontend.Fixed(9, 6)
	for i := range values {
		values[i] = float64(i-count/2) / 64
	}
	check := func(name string, write func(x frontend.Tensor) frontend.Tensor, unit, lo, hi float64) {
		b := frontend.New(name)
		b.SetPrecision(8)
		b.RoundSignals(frontend.Fixed(8, 8), 1)
		y := write(b.Secret("x", given, count))
		b.Output("y", y)
		w := testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"x": given.Encode(values...)}))
		for i, got := range y.Format().Decode(w.Public()) {
			if want := min(max(math.Floor(values[i]/unit+0.5)*unit, lo), hi); got != want {
				t.Fatalf("%s of %v is %v, want %v", name, values[i], got, want)
			}
		}
	}
	to := func(f frontend.Format) func(frontend.Tensor) frontend.Tensor {
		return func(x frontend.Tensor) frontend.Tensor { return x.Saturate(f) }
	}
	check("narrow", to(frontend.Fixed(4, 2)), 0.25, -2, 1.75)
	check("one short", to(frontend.Fixed(5, 2)), 0.25, -4, 3.75)
	check("wide", to(frontend.Fixed(9, 2)), 0.25, -64, 64)
	check("uneven", to(frontend.Between(-3, 5, 2)), 0.25, -0.75, 1.25)
	check("finer", to(frontend.Fixed(8, 7)), 1.0/128, -1, 127.0/128)
	check("relu", frontend.Tensor.ReLU, 1.0/16, 0, 31.0/16)
}

func TestVectorsEncodeAsElementsDo(t *testing.T) {
	values := []float64{0, 0.3, -0.625, 0.625, 1, -1, 7, 1e300, -1e18, math.NaN(), math.Inf(1), math.Inf(-1)}
	for _, f := range []frontend.Format{
		frontend.Bit(), frontend.Fixed(3, 2), frontend.Between(2, 9, 1), frontend.Fixed(54, 40), frontend.Fixed(80, 60),
	} {
		v, want := f.EncodeVector(values...), f.Encode(values...)
		if !slices.Equal(v.Elements(), want) || !slices.Equal(f.DecodeVector(v), f.Decode(want)) {
			t.Errorf("got %v, want %v", f.DecodeVector(v), f.Decode(want))
		}
	}
}
