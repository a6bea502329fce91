package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
)

func learner(text []byte) *models.Learner {
	return testkit.Must(models.New(parseSpec(text), models.Options{}))
}

func train(l *models.Learner, rows []models.Row) []float64 {
	return testkit.Must(l.Train(rows, l.Spec().Schedule(len(rows), 1), nil)).Weights
}

func start(l *models.Learner) models.Opening { return models.Opening{Weights: l.InitialWeights()} }

// forget masks rows at random, and returns two tables that differ only in what is masked.
func forget(spec *models.Spec, mask string, seed uint64) (rows, twins []models.Row) {
	random := rand.New(rand.NewPCG(seed, 0))
	rows, twins = synthetic.Rows(spec, 10, seed), synthetic.Rows(spec, 10, seed)
	for i, other := range synthetic.Rows(spec, 10, seed+1000) {
		bits := []bool{random.IntN(2) == 0, random.IntN(2) == 0, random.IntN(2) == 0}
		if i == 0 {
			clear(bits)
		}
		switch mask {
		case models.SampleMask:
			if bits = bits[:1]; !bits[0] {
				twins[i] = other
			}
		case models.FeatureMask:
			for input, column := range []int{0, 1, 2, 2} {
				if !bits[column] {
					twins[i].Features[input] = other.Features[input]
				}
			}
			if !slices.Contains(bits, true) {
				twins[i].Labels = other.Labels // no trace of the label either
			}
		case models.ClassMask:
			// The twin has another label, and the mask that corrects it.
			twins[i].Labels, bits = other.Labels, make([]bool, len(other.Labels))
			for k := range bits {
				bits[k] = other.Labels[k] != rows[i].Labels[k]
			}
			twins[i].Masks = map[string][]bool{mask: bits}
			continue
		}
		rows[i].Masks, twins[i].Masks = map[string][]bool{mask: bits}, map[string][]bool{mask: bits}
	}
	return rows, twins
}

// inBothVersions runs a test with a maker of learners for each circuit version.
func inBothVersions(t *testing.T, test func(t *testing.T, learner func([]byte) *models.Learner)) {
	t.Helper()
	t.Run("version 1", func(t *testing.T) { test(t, learner) })
	t.Run("version 2", func(t *testing.T) { test(t, version2) })
}

func version2(text []byte) *models.Learner {
	return testkit.Must(models.New(parseSpec(text), models.Options{CircuitVersion: 2}))
}

func TestForgottenValuesChangeNoBitOfTheWeights(t *testing.T) {
	inBothVersions(t, forgottenValuesChangeNoBit)
}

func forgottenValuesChangeNoBit(t *testing.T, learner func([]byte) *models.Learner) {
	for _, kind := range testkit.Kinds {
		for n, optimizer := range []string{"msgd, batch: 4", "sgd", "bgd, batch: 3"} {
			for _, mask := range strings.Split(kind.Masks(), ", ") {
				for i, masks := range []string{mask, kind.Masks()} {
					l := learner(kind.Spec("optimizer: "+optimizer+", learning_rate: 0.3, epochs: 2, weight_decay: 0.01", masks))
					rows, twins := forget(l.Spec(), mask, uint64(2*n+i))
					if !slices.Equal(train(l, rows), train(l, twins)) {
						t.Errorf("%s, %s, masks %s: what the %s mask hides changed the weights", kind.Name, optimizer, masks, mask)
					}
					for i := range twins {
						twins[i].Masks = nil
					}
					if slices.Equal(train(l, rows), train(l, twins)) {
						t.Errorf("%s, %s: the twins train alike even without the %s mask", kind.Name, optimizer, mask)
					}
				}
			}
		}
	}
}

func TestADroppedRowCannotReachACustomModelThroughItsNeighbours(t *testing.T) {
	spec := parseSpec(testkit.Kind{Name: "mixing", Label: testkit.Regression, Model: "kind: custom"}.Spec(testkit.Minibatches, "sample"))
	l := testkit.Must(models.New(spec, models.Options{Model: &models.Model{
		Layers: []models.Layer{{Name: "out", Units: 1, Inputs: 4}},
		Forward: func(x frontend.Tensor, p []models.Params) frontend.Tensor {
			return p[0].Dense(x.Sub(x.Sum(0).Times(0.25)))
		},
	}}))
	if rows, twins := forget(spec, models.SampleMask, 1); !slices.Equal(train(l, rows), train(l, twins)) {
		t.Error("a dropped row changed the batch's mean, and so the weights")
	}
}

func TestAStepWithNoKeptRowChangesNothing(t *testing.T) {
	l := learner(testkit.Kinds[3].Spec(testkit.Minibatches+", weight_decay: 0.5", "sample"))
	rows := synthetic.Rows(l.Spec(), 4, 1)
	for i := range rows {
		rows[i].Masks = map[string][]bool{"sample": {false}}
	}
	if !slices.Equal(train(l, rows), l.InitialWeights()) {
		t.Error("the weights moved")
	}
	rows[0].Masks = map[string][]bool{"feature": {true, true, true}}
	_, _, err := l.StepInputs(rows, start(l))
	testkit.Fails(t, err, "no rule has that name")
}

// Train splits a step in two circuits, and the step circuit does not.
func TestStepCircuitAgreesWithTrainAndChains(t *testing.T) {
	inBothVersions(t, stepCircuitAgreesWithTrain)
}

func stepCircuitAgreesWithTrain(t *testing.T, learner func([]byte) *models.Learner) {
	for _, kind := range testkit.Kinds {
		for training, steps := range map[string][][]int{
			testkit.Minibatches + ", steps_per_proof: 3": {{0, 1, 2, 3}, {4, 5, 6}},
			// Under version 2 this is a run of two steps, and one of an empty step.
			testkit.Minibatches + ", steps_per_proof: 3, weight_decay: 0.02":        {{0, 1, 2, 3}, {4, 5, 6}, {}},
			"optimizer: bgd, batch: 3, max_rows: 8, learning_rate: 0.37, epochs: 1": {{0, 1, 2, 3, 4, 5, 6}},
		} {
			l := learner(kind.Spec(training, kind.Masks()))
			rows, c := synthetic.Rows(l.Spec(), 7, 1), testkit.Must(l.StepCircuit())
			inputs, after, err := l.StepInputs(rows, start(l))
			testkit.NoError(t, err)
			if !slices.Equal(after.Weights, testkit.Must(l.Train(rows, steps, nil)).Weights) {
				t.Errorf("%s, %s: the circuit and Train differ", kind.Name, training)
			}
			next, _, _ := l.StepInputs(rows, after)
			first, second := testkit.Must(c.Run(inputs)), testkit.Must(c.Run(next))
			if want := testkit.Must(l.Commitment(after.Weights, after.Blinder)); first.Named("weights_after")[0] != want || second.Named("weights_before")[0] != want {
				t.Errorf("%s, %s: the commitments do not chain", kind.Name, training)
			}
			if first.Named("batch_commitment")[0] == second.Named("batch_commitment")[0] {
				t.Errorf("%s: the same rows gave the same commitment twice", kind.Name)
			}
		}
	}
}

func TestWeightsSaturateAndTrainSaysWhere(t *testing.T) {
	for _, bound := range []float64{0.25, 0.3} {
		kind := testkit.Kind{Name: "wild", Label: testkit.Regression, Model: fmt.Sprint("kind: linear, weight_bound: ", bound)}
		l := learner(kind.Spec("optimizer: sgd, learning_rate: 50, epochs: 2", ""))
		rows := synthetic.Rows(l.Spec(), 6, 1)
		trained := testkit.Must(l.Train(rows, l.Spec().Schedule(6, 0), nil))
		if largest := floats.Norm(trained.Weights, math.Inf(1)); largest > bound || largest < bound-1e-4 || trained.Saturated[0].Layer != "output" || trained.Saturated[0].FirstStep != 1 {
			t.Errorf("bound %v: got %+v", bound, trained)
		}
	}
}

func TestNetworksOfAnyDepthCompile(t *testing.T) { inBothVersions(t, networksOfAnyDepthCompile) }

func networksOfAnyDepthCompile(t *testing.T, learner func([]byte) *models.Learner) {
	for _, activation := range []string{"relu", "leaky_relu", "tanh"} {
		model := "kind: mlp, hidden: [" + strings.Repeat("8, ", 32) + "], activation: " + activation
		l := learner(testkit.Kind{Name: "deep", Label: testkit.Regression, Model: model}.Spec(testkit.Minibatches, "feature"))
		testkit.Must(l.StepCircuit())
		if weights := train(l, synthetic.Rows(l.Spec(), 4, 1)); slices.Equal(weights, l.InitialWeights()) {
			t.Errorf("%s: the network did not train", activation)
		}
	}
}

func TestPredictionIsTiedToTheCommitment(t *testing.T) {
	for _, kind := range testkit.Kinds {
		l := learner(kind.Spec(testkit.Minibatches, kind.Masks()))
		rows := synthetic.Rows(l.Spec(), 8, 1)
		ensemble := []models.Opening{{Weights: train(l, rows), Blinder: frontend.NewBlinder()}, {Weights: train(l, rows[:5])}}
		w := testkit.Must(testkit.Must(l.PredictCircuit(2)).Run(testkit.Must(l.PredictInputs(rows[3], ensemble...))))
		features, outputs := l.DecodePrediction(w.Public())
		first, second := testkit.Must(l.Predict(rows, ensemble[0].Weights))[3], testkit.Must(l.Predict(rows, ensemble[1].Weights))[3]
		floats.Add(first, second)
		floats.Scale(0.5, first)
		if w.Public()[0] != testkit.Must(l.Commitment(ensemble[0].Weights, ensemble[0].Blinder)) ||
			!floats.EqualApprox(outputs, first, 1e-4) || !floats.EqualApprox(features, rows[3].Features, 1e-3) {
			t.Errorf("%s: the public signals give %v for %v", kind.Name, outputs, features)
		}
	}
}

func TestExportedWeightsWorkInTheDatasOwnUnits(t *testing.T) {
	l := learner(testkit.Kinds[4].Spec(testkit.Minibatches, ""))
	weights := train(l, synthetic.Rows(l.Spec(), 8, 1))
	exported, x := testkit.Must(l.Export(weights)), []float64{7.5, -0.25, 0, 1}
	for _, layer := range exported.Layers {
		var next []float64
		for unit, w := range layer.Weights {
			z := floats.Dot(w, x) + layer.Bias[unit]
			if layer.Activation == "leaky_relu" {
				z = max(z, z/100)
			}
			next = append(next, z)
		}
		x = next
	}
	scaled := testkit.Must(l.Predict([]models.Row{{Features: []float64{0.5, -0.25, 0, 1}}}, weights))[0][0]
	if math.Abs(x[0]-(2+4*scaled)) > 2e-3 || !slices.Equal(exported.Inputs, []string{"u", "v", "colour=red", "colour=green"}) {
		t.Errorf("the exported model gives %v on %v, and the circuit %v", x, exported.Inputs, 2+4*scaled)
	}
}
