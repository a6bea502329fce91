package models_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

func elements(vectors map[string]ir.Vector) ir.Inputs {
	inputs := ir.Inputs{}
	for name, v := range vectors {
		inputs[name] = v.Elements()
	}
	return inputs
}

func sameValues(t *testing.T, what string, got map[string]ir.Vector, want ir.Inputs) {
	t.Helper()
	for name := range want {
		if !slices.Equal(got[name].Elements(), want[name]) {
			t.Fatalf("%s: the pass and the interpreter differ in %s", what, name)
		}
	}
}

// interpretStep runs one instance of the segment circuit, and returns the next one's carried inputs.
func interpretStep(l *models.Learner, state ir.Inputs, rows []ir.Vector) ir.Inputs {
	segment, width := testkit.Must(l.SegmentCircuit()), rows[0].Len()
	state["rows"] = make([]ir.Element, l.Spec().Batch*width)
	for i, row := range rows {
		copy(state["rows"][i*width:], row.Elements())
	}
	w, next := testkit.Must(segment.Run(state)), ir.Inputs{}
	for v, op := range segment.Ops() {
		if op.Kind == ir.Carry {
			next[segment.Ops()[op.Args[0]].Name] = w.Value(ir.Value(v))
		}
	}
	return next
}

// followsTheCircuits holds a pass to the interpreter run by run, and Train to the pass.
func followsTheCircuits(t *testing.T, l *models.Learner, rows []models.Row) {
	t.Helper()
	name, steps := l.Spec().Name, l.Spec().Schedule(len(rows), 1)
	pass := testkit.Must(l.NewPass(l.InitialWeights()))
	encoded, state := testkit.Must(pass.EncodeRows(rows...)), elements(pass.Carried())
	for run := range slices.Chunk(steps, l.RunSteps()) {
		for _, step := range run {
			var batch []ir.Vector
			for _, i := range step {
				batch = append(batch, encoded[i])
			}
			testkit.NoError(t, pass.Step(batch...))
			state = interpretStep(l, state, batch)
		}
		state["decay"] = []ir.Element{l.SettleDecay(len(run))}
		sameValues(t, name+" at a run's end", testkit.Must(pass.Settle()), state)
		w := testkit.Must(testkit.Must(l.SettleCircuit()).Run(state))
		delete(state, "decay")
		for input := range state {
			state[input] = w.Named("next_" + input)
		}
		sameValues(t, name+" at a run's start", pass.Carried(), state)
	}
	if !slices.Equal(pass.Weights(), train(l, rows)) || slices.Equal(pass.Weights(), l.InitialWeights()) {
		t.Errorf("%s: Train differs from the circuits, or neither trains", name)
	}
}

func TestTrainEqualsTheSegmentAndSettleCircuits(t *testing.T) {
	for _, kind := range testkit.Kinds {
		for _, decay := range []string{"0", "0.01"} {
			l := version2(kind.Spec(testkit.Minibatches+", weight_decay: "+decay, kind.Masks()))
			rows, _ := forget(l.Spec(), models.FeatureMask, 3)
			followsTheCircuits(t, l, rows)
		}
	}
}

// Diverging weights reach every clamp, and must still stay within the carried intervals.
func TestExtremeSpecsStayWithinTheirIntervals(t *testing.T) {
	for _, c := range []struct{ model, training string }{
		{"kind: linear, weight_bound: 0.3", "learning_rate: 1000"},
		{"kind: linear", "learning_rate: 1000, weight_decay: 1000"},
		{"kind: mlp, hidden: [3, 3], weight_bound: 65536, precision: 32", "learning_rate: 1000"},
		{"kind: mlp, hidden: [3], activation: leaky_relu, precision: 12", "learning_rate: 50"},
		{"kind: mlp, hidden: [3], activation: tanh", "learning_rate: 0.000001"},
	} {
		kind := testkit.Kind{Name: "extreme", Label: testkit.Regression, Model: c.model}
		l := version2(kind.Spec("optimizer: sgd, epochs: 13, "+c.training, ""))
		rows := synthetic.Rows(l.Spec(), 10, 1)
		followsTheCircuits(t, l, rows)
		if largest := floats.Norm(train(l, rows), math.Inf(1)); largest > l.Spec().WeightBound {
			t.Errorf("%+v: a weight is %v", c, largest)
		}
	}
}

func TestCustomModelsTrainAlikeInBothVersions(t *testing.T) {
	type layers = []models.Params
	two := []models.Layer{{Units: 4, Inputs: 4}, {Units: 1, Inputs: 4}}
	for name, model := range map[string]models.Model{
		"no activation": {Layers: two, Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
			return p[1].Dense(p[0].Dense(x))
		}},
		"shared weights": {Layers: two, Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
			return p[1].Dense(p[0].Dense(p[0].Dense(x).Tanh()).Softmax())
		}},
		"limited gradient": {Layers: two, Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
			return p[1].Dense(p[0].Dense(x).ReLU()).LimitGradient(0.125)
		}},
		"mixed rows, gates and a division": {Layers: two, Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
			z := p[0].Dense(x.Sub(x.Sum(0).Times(0.25)))
			return p[1].Dense(z.Mul(z.Sigmoid()).Div(x.Builder().Const(3), 16))
		}},
		"weights outside a matrix product": {Layers: two, Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
			return p[0].Dense(x).Mul(p[1].Weights).Sum(1).Add(p[1].Bias)
		}},
		"convolution": {
			Layers: []models.Layer{{Units: 4, Inputs: 1}, two[1]},
			Forward: func(x frontend.Tensor, p layers) frontend.Tensor {
				maps := x.Reshape(-1, 2, 2, 1).Conv2D(p[0].Weights.Reshape(4, 1, 1, 1), 1).Add(p[0].Bias).Tanh()
				return p[1].Dense(maps.AvgPool(2).Reshape(-1, 4))
			},
		},
	} {
		kind := testkit.Kind{Name: "custom", Label: testkit.Regression, Model: "kind: custom, init_seed: 1"}
		spec := parseSpec(kind.Spec("optimizer: msgd, batch: 4, learning_rate: 0.1, epochs: 2, steps_per_proof: 2", "sample"))
		first := testkit.Must(models.New(spec, models.Options{Model: &model}))
		second := testkit.Must(models.New(spec, models.Options{Model: &model, CircuitVersion: 2}))
		rows, twins := forget(spec, models.SampleMask, 1)
		followsTheCircuits(t, second, rows)
		if distance := floats.Distance(train(first, rows), train(second, rows), math.Inf(1)); distance > 1e-3 {
			t.Errorf("%s: the versions are %v apart", name, distance)
		}
		if !slices.Equal(train(second, rows), train(second, twins)) {
			t.Errorf("%s: a dropped row changed the weights", name)
		}
		_, after, err := second.StepInputs(rows[:8], start(second))
		testkit.NoError(t, err)
		if !slices.Equal(after.Weights, testkit.Must(second.Train(rows, [][]int{{0, 1, 2, 3}, {4, 5, 6, 7}}, nil)).Weights) {
			t.Errorf("%s: the step circuit and Train differ", name)
		}
	}
}

func TestAnEncodedRowHoldsOnlyWhatItsMasksLeave(t *testing.T) {
	l := version2(testkit.Kinds[2].Spec(testkit.Minibatches, "feature, sample, class"))
	row := models.Row{Features: []float64{0.5, -0.25, 0, 1}, Labels: []float64{1, 0, 0}}
	edited, dropped := row, row
	edited.Masks = map[string][]bool{"feature": {false, true, true}, "class": {true, false, true}}
	dropped.Masks = map[string][]bool{"sample": {false}}
	got := testkit.Must(testkit.Must(l.NewPass(l.InitialWeights())).EncodeRows(row, edited, dropped))
	for i, want := range [][]int64{
		{1 << 14, -1 << 13, 0, 1 << 15, 1, 0, 0, 1, 1, 1, 1},
		{0, -1 << 13, 0, 1 << 15, 0, 0, 1, 1, 0, 1, 1},
		make([]int64, 11),
	} {
		if !slices.Equal(got[i].Elements(), field.Ints(want...)) {
			t.Errorf("row %d is %v, want %v", i+1, got[i], want)
		}
	}
}

func TestAnEmptyRunOnlyDecaysTheWeights(t *testing.T) {
	l := version2(testkit.Kinds[0].Spec(testkit.Minibatches+", weight_decay: 0.01", ""))
	pass := testkit.Must(l.NewPass([]float64{1, 1, 1, 1, 1}))
	for range 4 {
		testkit.NoError(t, pass.Step())
	}
	testkit.Fails(t, pass.Step(), "at most 4 steps")
	testkit.Must(pass.Settle())
	w := 1 / (1 + 4*0.3*0.01)
	if got := pass.Weights(); !floats.EqualApprox(got, []float64{w, w, w, w, 1}, 1e-5) {
		t.Errorf("got %v, want weights of %v and a bias of 1", got, w)
	}
}

func TestVersion2RefusesBadInput(t *testing.T) {
	text := testkit.Kinds[2].Spec(testkit.Minibatches, "")
	_, err := models.New(parseSpec(text), models.Options{CircuitVersion: 3})
	testkit.Fails(t, err, "no circuit version 3")
	_, err = learner(text).SegmentCircuit()
	testkit.Fails(t, err, "circuit version 2")
	_, err = version2(testkit.Kinds[2].Spec("optimizer: bgd, learning_rate: 1, epochs: 1", "")).SettleCircuit()
	testkit.Fails(t, err, "bgd")
	l := version2(text)
	_, err = l.NewPass(nil)
	testkit.Fails(t, err, "0 weights")
	_, err = l.Train(synthetic.Rows(l.Spec(), 5, 1), [][]int{{0, 1, 2, 3, 4}}, nil)
	testkit.Fails(t, err, "5 rows")
	pass := testkit.Must(l.NewPass(l.InitialWeights()))
	testkit.Fails(t, pass.Step(ir.Vector{Small: []int64{1}}), "1 elements")
	testkit.Fails(t, pass.Step(ir.Vector{Small: []int64{0, 0, 0, 0, 1, 0, 0, 2}}), "kept or not")
	for want, row := range map[string]models.Row{
		"one-hot":      {Features: []float64{0, 0, 0, 0}, Labels: []float64{1, 1, 0}},
		"one category": {Features: []float64{0, 0, 1, 1}, Labels: []float64{1, 0, 0}},
		"outside":      {Features: []float64{2, 0, 0, 0}, Labels: []float64{1, 0, 0}},
	} {
		_, err = pass.EncodeRows(row)
		testkit.Fails(t, err, want)
	}
}

// A back end can leave a carried matrix uncommitted only if it has this form.
func TestDenseWeightsMeetOnlyMatrixProducts(t *testing.T) {
	for _, kind := range testkit.Kinds {
		ops := testkit.Must(version2(kind.Spec(testkit.Minibatches, kind.Masks())).SegmentCircuit()).Ops()
		untransposed := func(v ir.Value) *ir.Op {
			if op := &ops[v]; op.Kind == ir.View || op.Kind == ir.Fold {
				return &ops[op.Args[0]]
			}
			return &ops[v]
		}
		isWeights := func(v ir.Value) bool { return strings.HasPrefix(untransposed(v).Name, "weights_") }
		for _, op := range ops {
			switch {
			case !slices.ContainsFunc(op.Args, isWeights), op.Kind == ir.MatMul:
			case op.Kind == ir.View && ops[op.Args[0]].Kind == ir.Carried:
			case op.Kind == ir.Carry && untransposed(op.Args[1]).Kind == ir.MatMul:
			default:
				t.Errorf("%s: weights meet a %s at %s", kind.Name, op.Kind, op.Source)
			}
		}
	}
}

var sourceLine = regexp.MustCompile(`(?m) @ .*$`)

func TestSegmentsAndTheirResultsAreUnchanged(t *testing.T) {
	var got string
	for _, kind := range testkit.Kinds {
		l := version2(kind.Spec(testkit.Minibatches+", weight_decay: 0.01", kind.Masks()))
		for _, c := range []*ir.Circuit{testkit.Must(l.SegmentCircuit()), testkit.Must(l.SettleCircuit())} {
			digest := sha256.Sum256([]byte(sourceLine.ReplaceAllString(c.String(), "")))
			got += fmt.Sprintf("%-20s %4d operations %.8x\n", c.Name(), len(c.Ops()), digest)
		}
		weights := train(l, synthetic.Rows(l.Spec(), 10, 1))
		got += fmt.Sprintf("%-20s %.8x\n", kind.Name+" weights", sha256.Sum256(fmt.Append(nil, weights)))
	}
	if want := string(testkit.Fixture(t, "segments-v2.txt", []byte(got))); got != want {
		t.Errorf("circuit version 2 has changed to\n%s", got)
	}
}
