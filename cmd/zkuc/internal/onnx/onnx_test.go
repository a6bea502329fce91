package onnx_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/onnx"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// column is a feature, with a cell for each test row.
type column struct {
	name, keys string
	cells      [6]string
}

func (c column) isText() bool { return strings.Contains(c.keys, "categories") }

// The cells are ordinary, missing, out of range, unlisted and capitalised otherwise.
var (
	size    = column{"size", "range: [0, 10]", [6]string{"1", "9.5", "NaN", "14", "-3", "4"}}
	income  = column{"income", "range: [0, 9000], typical: 800, spread: 1000", [6]string{"100", "NaN", "2500", "800", "0", "99999"}}
	serial  = column{"serial", "range: [1e9, 1000000100]", [6]string{"1000000003", "1000000077", "NaN", "5", "1000000050", "2e9"}}
	colour  = column{"colour", "categories: [red, None, grün]", [6]string{"red", "grün", "None", "", "RED", "teal"}}
	town    = column{"town", "categories: [Ely, Rye], other: true", [6]string{"Rye", "York", "", "ely", "other", "NA"}}
	mixture = []column{colour, size, town, income}
)

type trial struct {
	name, label, model string
	columns            []column
	members            int
}

func trials() []trial {
	all := []trial{
		{"numbers only", testkit.Classes, "kind: softmax", []column{size}, 1},
		{"text only", testkit.MultiLabel, "kind: logistic", []column{town}, 1},
		{"far from zero", "label: {name: y, range: [1e9, 1000000010]}", "kind: linear", []column{serial, size}, 1},
		{"label with a spread", "label: {name: y, range: [0, 100], typical: 10, spread: 20}", "kind: linear", mixture, 2},
	}
	for _, kind := range testkit.Kinds[:3] {
		all = append(all, trial{kind.Name, kind.Label, kind.Model, mixture, 1}, trial{kind.Name + " ensemble", kind.Label, kind.Model, mixture, 3})
	}
	for i, activation := range []string{"relu", "leaky_relu", "sigmoid", "tanh"} {
		for j, label := range []string{testkit.Regression, testkit.TwoClasses, testkit.Classes, testkit.MultiLabel} {
			model := "kind: mlp, hidden: [4, 3], activation: " + activation
			all = append(all, trial{activation + " " + label, label, model, mixture, 1 + (i+j)%2})
		}
	}
	return all
}

func (c trial) learner() *models.Learner {
	var features []string
	for _, f := range c.columns {
		features = append(features, fmt.Sprintf("{name: %s, %s}", f.name, f.keys))
	}
	text := fmt.Appendf(nil, "version: 1\nname: t\ndata:\n  features: [%s]\n  %s\nmodel: {%s}\ntraining: {%s}\n",
		strings.Join(features, ", "), c.label, c.model, testkit.Minibatches)
	return testkit.Must(models.New(testkit.Must(models.ParseSpec(c.name, text)), models.Options{}))
}

// job is what testdata/run.cjs reads.
type job struct {
	File          string
	Numbers, Text [][]string
}

// table returns the same cells for the runtime, and as CSV for zkuc.
func (c trial) table(file string) (job, []byte) {
	j, csv := job{File: file, Numbers: make([][]string, 6), Text: make([][]string, 6)}, "row"
	for _, f := range c.columns {
		csv += "," + f.name
	}
	for i := range j.Numbers {
		csv += fmt.Sprint("\n", i)
		for _, f := range c.columns {
			csv += "," + f.cells[i]
			if f.isText() {
				j.Text[i] = append(j.Text[i], f.cells[i])
			} else {
				j.Numbers[i] = append(j.Numbers[i], f.cells[i])
			}
		}
	}
	return j, []byte(csv)
}

type outputs struct {
	Prediction, Probabilities []float64
	Label                     []string
}

// expect is zkuc's own prediction, in fixed point.
func expect(l *models.Learner, path string, ensemble [][]float64) (want outputs) {
	spec, label := l.Spec(), l.Spec().Labels[0]
	data := testkit.Must(spec.LoadData(path, models.ReadOptions{Unlabeled: true, HeldOut: true}))
	for _, y := range testkit.Must(l.Predict(data.Rows, ensemble...)) {
		if spec.Head() == models.RegressionHead {
			want.Prediction = append(want.Prediction, label.Unscale(y[0]))
			continue
		}
		if label.Categories != nil {
			want.Label = append(want.Label, spec.DescribeOutputs(y))
		}
		if len(y) < len(label.Categories) {
			want.Probabilities = append(want.Probabilities, 1-y[0])
		}
		want.Probabilities = append(want.Probabilities, y...)
	}
	return want
}

func near(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

func TestONNXRuntimePredictsAsZkucDoes(t *testing.T) {
	modules := testkit.NodeModules(t)
	if _, err := os.Stat(filepath.Join(modules, "onnxruntime-web")); err != nil {
		t.Skip("skipped: onnxruntime-web is missing; run `npm ci` in .ci/tools")
	}
	dir, random, all := t.TempDir(), rand.New(rand.NewPCG(1, 2)), trials()
	var jobs []job
	var wanted, results []outputs
	for i, c := range all {
		l := c.learner()
		ensemble := make([][]float64, c.members)
		for m := range ensemble {
			for range l.InitialWeights() {
				ensemble[m] = append(ensemble[m], 2*random.Float64()-1)
			}
		}
		j, csv := c.table(testkit.Write(t, dir, fmt.Sprint(i, ".onnx"), testkit.Must(onnx.Export(l, ensemble...))))
		jobs, wanted = append(jobs, j), append(wanted, expect(l, testkit.Write(t, dir, "rows.csv", csv), ensemble))
	}
	testkit.Write(t, dir, "jobs.json", testkit.Must(json.Marshal(jobs)))
	// Optimising the runtime's WebAssembly would take longer than all of these models do.
	testkit.Run(t, dir, "node", "--liftoff-only", testkit.Must(filepath.Abs("testdata/run.cjs")), modules)
	testkit.NoError(t, json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join(dir, "results.json"))), &results))
	for i, want := range wanted {
		const tolerance = 2e-3 // that of the fixed-point activations
		got, label := results[i], all[i].learner().Spec().Labels[0]
		if !near(got.Prediction, want.Prediction, tolerance*(label.Hi-label.Lo)/2) ||
			!near(got.Probabilities, want.Probabilities, tolerance) || !slices.Equal(got.Label, want.Label) {
			t.Errorf("%s:\n got %v\nwant %v", all[i].name, got, want)
		}
	}
}

func TestTheFileNamesItsColumns(t *testing.T) {
	l := trial{"names", testkit.Classes, "kind: softmax", mixture, 1}.learner()
	file := string(testkit.Must(onnx.Export(l, l.InitialWeights())))
	for _, list := range []string{`["size","income"]`, `["colour","town"]`, `["a","b","c"]`} {
		if !strings.Contains(file, list) {
			t.Errorf("the metadata lacks %s", list)
		}
	}
}

func TestWeightsOfAnotherModelAreRefused(t *testing.T) {
	l := trials()[0].learner()
	for _, ensemble := range [][][]float64{nil, {l.InitialWeights(), {1}}} {
		_, err := onnx.Export(l, ensemble...)
		testkit.Fails(t, err, "only the weights of this spec")
	}
}
