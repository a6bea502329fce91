package frontend_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	iden3 "github.com/iden3/go-iden3-crypto/poseidon"
	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

type tensor = frontend.Tensor

// apply runs f on one input of that format.
func apply(t *testing.T, format frontend.Format, x []float64, f func(tensor) tensor) []float64 {
	t.Helper()
	b := frontend.New("test")
	y := f(b.Secret("x", format, len(x)))
	b.Output("y", y)
	c, err := b.Compile()
	testkit.NoError(t, err)
	return y.Format().Decode(testkit.Must(c.Run(ir.Inputs{"x": format.Encode(x...)})).Public())
}

func grid(lo, hi, step float64) (x []float64) {
	for v := lo; v < hi; v += step {
		x = append(x, v)
	}
	return x
}

func TestExactOperationsOnEveryValue(t *testing.T) {
	x := grid(-8, 8, 1.0/16)
	bit := func(on bool) float64 { return map[bool]float64{true: 1}[on] }
	for name, c := range map[string]struct {
		circuit func(tensor) tensor
		want    func(float64) float64
	}{
		"rescale":    {func(x tensor) tensor { return x.Rescale(1) }, func(x float64) float64 { return math.Floor(2*x+0.5) / 2 }},
		"relu":       {tensor.ReLU, func(x float64) float64 { return max(x, 0) }},
		"leaky":      {func(x tensor) tensor { return x.LeakyReLU(0.25) }, func(x float64) float64 { return max(x, x/4) }},
		"saturate":   {func(x tensor) tensor { return x.Clamp(-2, 2-1.0/16) }, func(x float64) float64 { return min(max(x, -2), 2-1.0/16) }},
		"clamp":      {func(x tensor) tensor { return x.Clamp(-0.5, 3) }, func(x float64) float64 { return min(max(x, -0.5), 3) }},
		"less":       {func(x tensor) tensor { return x.Less(x.Builder().Const(1.5)) }, func(x float64) float64 { return bit(x < 1.5) }},
		"is zero":    {tensor.IsZero, func(x float64) float64 { return bit(x == 0) }},
		"divide":     {func(x tensor) tensor { return x.Div(x.Builder().Const(3), 2) }, func(x float64) float64 { return math.Floor(4*x/3+0.5) / 4 }},
		"fine ratio": {func(x tensor) tensor { return x.Div(x.Builder().Const(0.75), 9) }, func(x float64) float64 { return math.Floor(512*x/0.75+0.5) / 512 }},
		"lowest bit": {func(x tensor) tensor { return x.Bits(3).Slice(1, 2, 3) }, func(x float64) float64 { return float64(int(16*x) >> 2 & 1) }},
	} {
		for i, got := range apply(t, frontend.Fixed(8, 4), x, c.circuit) {
			if got != c.want(x[i]) {
				t.Errorf("%s(%v) = %v, want %v", name, x[i], got, c.want(x[i]))
			}
		}
	}
}

func TestLogic(t *testing.T) {
	got := apply(t, frontend.Bit(), []float64{0, 0, 0, 1, 1, 0, 1, 1}, func(x tensor) tensor {
		pairs := x.Reshape(4, 2)
		a, b := pairs.Slice(1, 0, 1), pairs.Slice(1, 1, 2)
		return frontend.Concat(1, a.And(b), a.Or(b), a.Xor(b), a.Not(), pairs.Any(1), a.Select(b, b.Not())).T()
	})
	if want := []float64{0, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

// The grid is finer than the curves' cells, and so holds each cell's two ends.
func TestSigmoidAndTanhEverywhere(t *testing.T) {
	x := slices.Concat(grid(-9, 9, 0x1p-13), grid(-1<<20, 1<<20, 997.3), []float64{-1 << 20, 1<<20 - 1})
	for name, c := range map[string]struct {
		circuit func(tensor) tensor
		want    func(float64) float64
	}{"sigmoid": {tensor.Sigmoid, func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }}, "tanh": {tensor.Tanh, math.Tanh}} {
		worst := 0.0
		for i, got := range apply(t, frontend.Fixed(41, 20), x, c.circuit) {
			worst = max(worst, math.Abs(got-c.want(x[i])))
		}
		// The slack covers the points between the grid's, and a precision as low as 12 bits.
		if t.Logf("%s: worst error %.2g", name, worst); worst > 1e-3-0x1p-13-0x1p-15 {
			t.Errorf("%s is off by %g", name, worst)
		}
	}
}

func TestSoftmaxEverywhere(t *testing.T) {
	random, worst := rand.New(rand.NewPCG(1, 1)), 0.0
	for _, classes := range []int{2, 3, 10, 100, 1024} {
		x := make([]float64, 40960/classes*classes)
		for i := range x {
			row := i / classes
			// Every third row has one leader, and all others at the same distance behind it.
			if x[i] = random.NormFloat64() * math.Pow(10, float64(row%5-2)); row%3 == 0 {
				x[i] = -float64(min(i%classes, 1)) * math.Mod(float64(row)*0.37, 20)
			}
		}
		got := apply(t, frontend.Fixed(36, 20), x, func(x tensor) tensor { return x.Reshape(-1, classes).Softmax() })
		for i := range x {
			if i%classes < 3 {
				worst = max(worst, math.Abs(got[i]-math.Exp(x[i]-floats.LogSumExp(x[i-i%classes:][:classes]))))
			}
		}
	}
	if t.Logf("worst error %.2g", worst); worst > 2e-3-0x1p-13 {
		t.Errorf("softmax is off by %g", worst)
	}
}

func TestConvolutionAndPooling(t *testing.T) {
	got := apply(t, frontend.Fixed(8, 0), grid(0, 16, 1), func(x tensor) tensor {
		image, kernels := x.Reshape(1, 4, 4, 1), x.Builder().Const(1, 0, 0, -2, 0, 1, 0, 0).Reshape(2, 2, 2, 1)
		return frontend.Concat(0, image.Conv2D(kernels, 2).Reshape(-1), image.AvgPool(2).Reshape(-1))
	})
	if want := []float64{-10, 1, -12, 3, -18, 9, -20, 11, 2.5, 4.5, 10.5, 12.5}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	format, random := frontend.Fixed(26, 24), rand.New(rand.NewPCG(2, 2))
	x := make([]float64, 16)
	for i := range x {
		x[i] = (0.3 + 0.7*random.Float64()) * float64(1-i%3%2*2) // away from ReLU's corner
	}
	for name, f := range map[string]func(tensor) tensor{
		"products": func(x tensor) tensor {
			m := x.Reshape(4, 4)
			return m.MatMul(m.T()).Mul(m.Slice(0, 1, 2)).Sub(m.Sum(1))
		},
		"relu":    func(x tensor) tensor { return x.ReLU().Mul(x).Add(x.LeakyReLU(0.125)) },
		"sigmoid": func(x tensor) tensor { return x.Times(3).Sigmoid().Add(x.Tanh()) },
		"softmax": func(x tensor) tensor { return x.Reshape(4, 4).Times(2).Softmax() },
		"images": func(x tensor) tensor {
			return x.Reshape(1, 4, 4, 1).Conv2D(x.Slice(0, 0, 9).Reshape(1, 3, 3, 1), 1).AvgPool(2)
		},
		"divide": func(x tensor) tensor { return x.Div(x.Mul(x).Add(x.Builder().Const(1)), 24) },
		"choices": func(x tensor) tensor {
			return frontend.Concat(0, x.Clamp(-0.2, 1.5), x.Less(x.Builder().Const(0)).Select(x.Neg(), x.Mul(x))).Rescale(20)
		},
	} {
		weighted := func(x tensor) tensor {
			x.Builder().SetPrecision(28)
			y := f(x).Reshape(1, -1)
			return y.Mul(x.Builder().Const(grid(1, 1+float64(y.Len())/8, 0.125)...))
		}
		got := apply(t, format, x, func(x tensor) tensor { return frontend.SumLoss(weighted(x)).Gradients(x.Builder().Const(1), x)[0] })
		const h = 1.0 / 16
		for i := range x {
			at := func(step float64) float64 {
				moved := slices.Clone(x)
				moved[i] += step
				return floats.Sum(apply(t, format, moved, weighted))
			}
			if want := (at(h) - at(-h)) / (2 * h); math.Abs(got[i]-want) > 0.03 {
				t.Errorf("%s: derivative %d is %v, want %v", name, i, got[i], want)
			}
		}
	}
}

func TestCommitmentEqualsIden3OnTheDocumentedPacking(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, counts := range [][2]int{{1, 1}, {15, 13}, {16, 14}, {250, 50}, {700, 600}} {
		b, inputs := frontend.New("commit"), ir.Inputs{"blinder": field.Ints(-5)}
		var parts []frontend.Packed
		chain, used := []*big.Int{inputs["blinder"][0].BigInt(new(big.Int)), new(big.Int)}, 0
		for k, width := range []int{16, 1} {
			format, name := frontend.Fixed(width, 3), fmt.Sprint("part", k)
			parts = append(parts, frontend.Packed{Tensor: b.Secret(name, format, counts[k]), Format: format})
			for range counts[k] {
				stored := random.Int64N(1 << width)
				if inputs[name] = append(inputs[name], field.Int(stored-1<<(width-1))); used+width > 253 {
					chain, used = append(chain, new(big.Int)), 0
				}
				limb := chain[len(chain)-1]
				limb.Add(limb, new(big.Int).Lsh(big.NewInt(stored), uint(used)))
				used += width
			}
		}
		b.Output("c", frontend.Commit("tag", b.Secret("blinder", frontend.Field()), parts...))
		for {
			n := min(16, len(chain))
			digest := testkit.Must(iden3.HashWithState(chain[:n], new(big.Int).SetBytes([]byte("tag"))))
			if chain = append([]*big.Int{digest}, chain[n:]...); len(chain) == 1 {
				break
			}
		}
		if got := testkit.Must(testkit.Must(b.Compile()).Run(inputs)).Public()[0]; got != field.Big(chain[0]) {
			t.Errorf("%v values: the commitment differs", counts)
		}
	}
}

func TestPackRefusesAValueThatWouldSpillIntoItsNeighbour(t *testing.T) {
	b := frontend.New("pack")
	b.Output("y", frontend.Pack(1, frontend.Packed{Tensor: b.Secret("x", frontend.Unsigned(8), 2), Format: frontend.Unsigned(4)}))
	_, err := testkit.Must(b.Compile()).Run(ir.Inputs{"x": field.Ints(16, 0)})
	testkit.Fails(t, err, "fits its format")
}

func TestOverflowNamesTheUsersLine(t *testing.T) {
	b := frontend.New("overflow")
	x := b.Secret("x", frontend.Unsigned(100))
	square := x.Mul(x)
	_, _, line, _ := runtime.Caller(0)
	b.Output("y", square.Mul(x).Add(x))
	_, err := b.Compile()
	testkit.Fails(t, err, fmt.Sprintf("frontend_test.go:%d:", line+1), "overflow", "300 bits")
}

func TestTheCompilerRescalesOnlyWhenAProductDemandsIt(t *testing.T) {
	for power, wantRescale := range map[int]bool{4: false, 40: true} {
		b := frontend.New("powers")
		x := b.Secret("x", frontend.Fixed(17, 16))
		y := x
		for range power - 1 {
			y = y.Mul(x)
		}
		b.Output("y", y)
		c := testkit.Must(b.Compile())
		got := y.Format().Decode(testkit.Must(c.Run(ir.Inputs{"x": frontend.Fixed(17, 16).Encode(-0.96875)})).Public())[0]
		if rescaled := slices.ContainsFunc(c.Ops(), func(op ir.Op) bool { return op.Kind == ir.Slice }); rescaled != wantRescale || math.Abs(got-math.Pow(0.96875, float64(power))) > 1e-4 {
			t.Errorf("power %d: got %v, rescaled: %v", power, got, rescaled)
		}
	}
}

func TestMistakesAreErrorsAndNotPanics(t *testing.T) {
	var unset tensor
	for want, misuse := range map[string]func(x tensor) tensor{
		"cannot be broadcast":   func(x tensor) tensor { return x.Add(x.T()) },
		"no matrix product":     func(x tensor) tensor { return x.MatMul(x).Sigmoid().Softmax().ReLU() },
		"cannot become":         func(x tensor) tensor { return x.Reshape(-1, 4).Tanh().AvgPool(2) },
		"no axis":               func(x tensor) tensor { return x.Sum(2).Clamp(0, 1).Bits(3) },
		"no positions":          func(x tensor) tensor { return x.Slice(0, 1, 5) },
		"only 0 and 1":          func(x tensor) tensor { return x.Xor(x.Neg()) },
		"proven to be positive": func(x tensor) tensor { return x.Div(x, 3) },
		"another builder":       func(x tensor) tensor { return x.Mul(frontend.New("other").Const(1)) },
		"is unset":              func(x tensor) tensor { return frontend.Hash("", frontend.Concat(0, x, unset.Neg())) },
		"a format needs":        func(x tensor) tensor { return x.Require(frontend.Fixed(0, 0), "") },
		"finite":                func(x tensor) tensor { return x.Times(math.NaN()) },
		"do not fit images":     func(x tensor) tensor { return x.Conv2D(x, 1) },
		"31 bytes":              func(x tensor) tensor { return frontend.Hash(string(make([]byte, 32)), x) },
		"keep bits":             func(x tensor) tensor { return frontend.SumLoss(x).Gradients(x.Builder().Const(1), x)[0] },
		"and the targets":       func(x tensor) tensor { return frontend.SquaredError(x, x.T()).Sensitivities(x)[0] },
		"does not depend":       func(x tensor) tensor { return frontend.SumLoss(x.IsZero()).Sensitivities(x)[0] },
	} {
		b := frontend.New("misuse")
		b.Output("y", misuse(b.Secret("x", frontend.Fixed(8, 4), 2, 3)))
		_, err := b.Compile()
		testkit.Fails(t, err, "frontend_test.go:", want)
	}
}
