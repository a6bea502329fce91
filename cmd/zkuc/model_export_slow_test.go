//go:build slow

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// An export computes in floats with the true activations, and a proof in fixed point. This is their
// distance in a probability, or in half of a label's range.
const exportTolerance = 2e-3

const exportedRows = `u,v,colour,y,class,p,q
1,-0.9,red,-1,a,0,1
9,0.8,green,5,c,1,0
4,0.1,red,2,b,0,0
7,-0.4,green,4,c,1,1
2,0.6,green,0,a,0,1
5,,red,2,b,1,0
`

// exportedProject has had a round, and holds its exports and the audited prediction for the table's last row.
type exportedProject struct {
	dir    string
	proved []float64
}

func newExportedProject(t *testing.T, kind testkit.Kind, shards int) exportedProject {
	t.Helper()
	dir := t.TempDir()
	protocol := fmt.Sprintf("protocol: {block_rows: 2, shards: %d}", shards)
	testkit.Write(t, dir, "spec.yaml", kind.Spec("optimizer: msgd, batch: 2, learning_rate: 0.8, epochs: 2", kind.Masks(), protocol))
	testkit.Write(t, dir, "rows.csv", []byte(exportedRows))
	var printed string
	for _, line := range []string{
		"trainer init trainer --spec spec.yaml --ledger ledger", "owner join me ledger rows.csv -o me.age",
		"trainer admit trainer me.age", "trainer round trainer",
		"trainer export trainer -o model.onnx", "trainer export trainer -o model.json",
		"trainer predict trainer rows.csv --row 6 -o prediction.json", "audit ledger --prediction prediction.json --json",
	} {
		printed = testkit.Run(t, dir, "zkuc", strings.Fields(line)...)
	}
	var audit struct{ Prediction prediction }
	testkit.NoError(t, json.Unmarshal([]byte(printed), &audit))
	return exportedProject{dir, audit.Prediction.Outputs}
}

// runJSON evaluates a JSON export as docs/training.md describes it.
func (p exportedProject) runJSON(t *testing.T) []float64 {
	t.Helper()
	var file struct {
		models.Exported
		MeanOf [][]models.ExportedLayer `json:"mean_of"`
	}
	testkit.NoError(t, json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join(p.dir, "model.json"))), &file))
	if file.Version == 1 {
		file.MeanOf = [][]models.ExportedLayer{file.Layers}
	}
	mean := make([]float64, len(file.Outputs))
	for _, layers := range file.MeanOf {
		x := []float64{5, file.Missing[1], 1, 0}
		for _, layer := range layers {
			x = runLayer(layer, x)
		}
		for i, y := range x {
			mean[i] += y / float64(len(file.MeanOf))
		}
	}
	return mean
}

func runLayer(layer models.ExportedLayer, x []float64) []float64 {
	y, total := slices.Clone(layer.Bias), 0.0
	for unit, weights := range layer.Weights {
		for i, w := range weights {
			y[unit] += w * x[i]
		}
		total += math.Exp(y[unit])
	}
	for unit, sum := range y {
		y[unit] = map[string]float64{
			"none": sum, "relu": max(sum, 0), "sigmoid": 1 / (1 + math.Exp(-sum)), "softmax": math.Exp(sum) / total,
		}[layer.Activation]
	}
	return y
}

// runONNX gives each project's file to ONNX Runtime.
func runONNX(t *testing.T, modules string, projects []exportedProject) (outputs [][]float64) {
	t.Helper()
	type job struct {
		File          string
		Numbers, Text [][]string
	}
	var jobs []job
	for _, p := range projects {
		jobs = append(jobs, job{filepath.Join(p.dir, "model.onnx"), [][]string{{"5", "NaN"}}, [][]string{{"red"}}})
	}
	dir := t.TempDir()
	testkit.Write(t, dir, "jobs.json", testkit.Must(json.Marshal(jobs)))
	testkit.Run(t, dir, "node", "--liftoff-only", testkit.Must(filepath.Abs("internal/onnx/testdata/run.cjs")), modules)
	var results []struct{ Prediction, Probabilities []float64 }
	testkit.NoError(t, json.Unmarshal(testkit.Must(os.ReadFile(filepath.Join(dir, "results.json"))), &results))
	for _, r := range results {
		outputs = append(outputs, slices.Concat(r.Prediction, r.Probabilities))
	}
	return outputs
}

func TestSlowExportedModelsAgreeWithProvedPredictions(t *testing.T) {
	t.Parallel()
	const classes, halfRange = "label: {name: class, classes: [a, b, c]}", 4
	cases := []struct {
		kind   testkit.Kind
		shards int
		unit   float64
	}{
		{testkit.Kinds[0], 1, halfRange},
		{testkit.Kind{Name: "classes", Label: classes, Model: "kind: softmax"}, 1, 1},
		{testkit.Kinds[3], 1, 1},
		{testkit.Kind{Name: "shards", Label: classes, Model: "kind: softmax"}, 3, 1},
	}
	var projects []exportedProject
	for _, c := range cases {
		projects = append(projects, newExportedProject(t, c.kind, c.shards))
	}
	compare := func(t *testing.T, i int, got []float64) {
		t.Helper()
		near := func(a, b float64) bool { return math.Abs(a-b) <= exportTolerance*cases[i].unit }
		t.Logf("%s: exported %v, proved %v", cases[i].kind.Name, got, projects[i].proved)
		if len(got) == 0 || !slices.EqualFunc(got, projects[i].proved, near) {
			t.Errorf("%s: the export and the proof disagree", cases[i].kind.Name)
		}
	}
	for i, p := range projects {
		compare(t, i, p.runJSON(t))
	}
	t.Run("ONNX", func(t *testing.T) {
		modules := testkit.NodeModules(t)
		if _, err := os.Stat(filepath.Join(modules, "onnxruntime-web")); err != nil {
			t.Skip("skipped: onnxruntime-web is missing; run `npm ci` in .ci/tools")
		}
		outputs := runONNX(t, modules, projects)
		for i := range projects {
			compare(t, i, outputs[i])
		}
	})
}
