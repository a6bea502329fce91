package bench

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
)

// The paper publishes no code. These hand-written circuits stand in for its two statements.
//
//go:embed baseline/*.circom
var baselineSources embed.FS

// The baseline's rows: its key on rapidsnark, and the same key on zkuc's prover.
const (
	baselineBackend = "baseline"
	baselineNative  = "baseline-native"
)

var constraintCount = regexp.MustCompile(`linear constraints: (\d+)`)

func (r *runner) findCircom() (string, error) {
	if _, err := exec.LookPath("snarkjs"); err != nil {
		return "", errors.New("snarkjs is not on PATH")
	}
	if !files.Exists(filepath.Join(r.NodeModules, "circomlib", "circuits")) {
		return "", errors.New("circomlib is not in --node-modules")
	}
	for _, name := range []string{"circom", "circom2"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("circom is not on PATH")
}

func (r *runner) compileBaseline(ctx context.Context, b *build) error {
	circom, _ := r.findCircom() // plan has found it
	common, commonErr := baselineSources.ReadFile("baseline/common.circom")
	main, mainErr := baselineSources.ReadFile("baseline/" + b.baseline + ".circom")
	main = []byte(strings.Replace(string(main), "Step(50,", fmt.Sprintf("Step(%d,", b.batch), 1))
	err := errors.Join(commonErr, mainErr,
		os.CopyFS(filepath.Join(b.dir, "circomlib", "circuits"), os.DirFS(filepath.Join(r.NodeModules, "circomlib", "circuits"))),
		files.Write(filepath.Join(b.dir, "common.circom"), common, files.Public),
		files.Write(filepath.Join(b.dir, "circuit.circom"), main, files.Public),
		files.WriteJSON(filepath.Join(b.dir, "input.json"), baselineInputs(b.baseline, b.batch), files.Public))
	if err != nil {
		return err
	}
	a, err := execute(ctx, b.dir, circom, "circuit.circom", "--O2", "--r1cs", "--wasm")
	if err != nil {
		return err
	}
	// Reading the .r1cs here would raise this process's peak memory, which its children inherit.
	b.compile = Samples{a.seconds}
	for _, m := range constraintCount.FindAllSubmatch(a.output, -1) {
		n, _ := strconv.Atoi(string(m[1]))
		b.constraints += n
	}
	_, err = execute(ctx, b.dir, "snarkjs", "wtns", "calculate", filepath.Join("circuit_js", "circuit.wasm"), "input.json", "witness.wtns")
	return err
}

// baselineInputs generates values with 16 fractional bits, and masks that change nothing.
func baselineInputs(circuit string, batch int) map[string][]string {
	random, in := rand.New(rand.NewPCG(1, 1)), map[string][]string{}
	add := func(name string, n int, draw func() string) {
		for range n {
			in[name] = append(in[name], draw())
		}
	}
	fixed := func() string { return field.Decimal(field.Int(random.Int64N(1<<17) - 1<<16)) }
	constant := func(s string) func() string { return func() string { return s } }
	weights := 5
	for range batch {
		add("data", 4, fixed)
		add("mask", 4, constant("1"))
		if circuit == "lr" {
			add("data", 1, fixed)
			continue
		}
		weights = 40
		add("data", 4, func() string { return strconv.Itoa(random.IntN(2)) })
		add("mask", 4, constant("0"))
	}
	add("w", weights, fixed)
	add("blind", 4, func() string { return field.Decimal(field.Random()) })
	return in
}

// NewCase generates a table for a spec. The baseline is "lr", "nn" or "".
func NewCase(spec *models.Spec, circuit, baseline string) (Case, error) {
	if baseline != "" && baseline != "lr" && baseline != "nn" {
		return Case{}, fmt.Errorf("%q is not a baseline; use lr or nn", baseline)
	}
	data := synthetic.CSV(spec, synthetic.Rows(spec, min(spec.Batch*spec.StepsPerProof, spec.MaxRows), 1))
	return Case{Name: spec.Name, Circuit: circuit, Batch: spec.Batch, Masks: len(spec.Masks) > 0, Baseline: baseline, Spec: []byte(spec.Text()), Data: data}, nil
}

const paperSpec = `version: 1
name: %s
data:
  features: [{name: x1, range: [-1, 1]}, {name: x2, range: [-1, 1]}, {name: x3, range: [-1, 1]}, {name: x4, range: [-1, 1]}]
  %s
training: {optimizer: msgd, batch: %d, learning_rate: 0.1, epochs: 1}
masks: [%s]
`

// PaperCases are the paper's experiments, at the given batch sizes.
func PaperCases(batches []int) (cases []Case, err error) {
	const (
		regression = "label: {name: y, range: [-1, 1]}\nmodel: {kind: linear}"
		network    = "labels: [y1, y2, y3, y4]\nmodel: {kind: mlp, hidden: [4], activation: relu, init_seed: 1}"
	)
	for _, e := range []struct{ name, model, masks, circuit, baseline string }{
		{"regression", regression, "feature", workdir.Step, "lr"}, {"regression", regression, "", workdir.Step, ""},
		{"network", network, "feature, class", workdir.Step, "nn"}, {"network", network, "", workdir.Step, ""},
		{"detection", regression, "feature", workdir.Detect, ""}, {"detection", regression, "", workdir.Detect, ""},
	} {
		for _, batch := range batches {
			spec, err := models.ParseSpec("the paper's spec", fmt.Appendf(nil, paperSpec, e.name, e.model, batch, e.masks))
			if err != nil {
				return nil, err
			}
			c, err := NewCase(spec, e.circuit, e.baseline)
			if err != nil {
				return nil, err
			}
			cases = append(cases, c)
		}
	}
	return cases, nil
}
