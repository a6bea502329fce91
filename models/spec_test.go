package models_test

import (
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

const baseSpec = `version: 1
name: base
data:
  id: who
  features:
    - {name: age, range: [10, 90]}
    - {name: "home town", categories: [Zürich, "no", None]}
  label: {name: kind, classes: [a, b, c]}
model: {kind: softmax}
training: {optimizer: msgd, batch: 4, learning_rate: 0.5, epochs: 2}
masks: [feature, sample, class]
`

func parseSpec(text []byte) *models.Spec { return testkit.Must(models.ParseSpec("spec.yaml", text)) }

func TestSpecErrorsNameFileLineAndColumn(t *testing.T) {
	for _, c := range [][3]string{
		{"learning_rate", "learning_rat", `10:39: "learning_rat" is not a key of training; did you mean "learning_rate"?`},
		{"version: 1", "version: 2", "1:10: this zkuc reads spec version 1"},
		{"name: base\n", "", "1:1: name is missing"},
		{"name: base", "name: base\nname: again", `3:1: "name" is given twice`},
		{"[10, 90]", "[90, 10]", "6:26: range must be [lowest, highest]"},
		{"[10, 90]", "[10,5, 90,5]", "6:26: range must be"},
		{"[10, 90]", "[10, .nan]", "6:31: an item of range must be a number"},
		{"[10, 90]}", "[10, 90], bits: 99}", "6:42: bits must be a whole number from 2 to 32"},
		{`"home town"`, "AGE", `7:14: "AGE" is named twice`},
		{"softmax", "softmux", `9:15: kind cannot be "softmux"; did you mean "softmax"?`},
		{"softmax", "linear", "9:15: kind linear needs a label with a range"},
		{"softmax", "logistic", "9:15: kind logistic needs a label with two classes"},
		{"softmax", "softmax, hidden: [3]", "9:32: hidden belongs to kind mlp"},
		{"softmax", "mlp, hidden: [4096, 4096]", "9:8: the model has 2 hidden layers and 16"},
		{"batch: 4, ", "", "10:11: batch is missing"},
		{"batch: 4", "batch: 99999999999", "10:36: batch must be a whole number from 1 to 4096"},
		{"0.5", "0,5", `10:56: "5" is not a key`},
		{"  id:", "\tid:", "4:1: this is not valid YAML"},
		{"class]\n", "class]\n---\nname: second\n", "12:1: a second document"},
		{"class]\n", "class]\nprotocol: {federated: true}\n", "12:23: federation needs optimizer bgd"},
		{"class]\n", "class]\nprotocol: {shards: 2}\ndetection: {threshold: 1}", "13:12: detection needs"},
	} {
		_, err := models.ParseSpec("spec.yaml", []byte(strings.Replace(baseSpec, c[0], c[1], 1)))
		testkit.Fails(t, err, "spec.yaml:"+c[2])
	}
	_, err := models.ParseSpec("spec.yaml", testkit.Kinds[0].Spec(testkit.Minibatches, "class"))
	testkit.Fails(t, err, "a class mask needs classes")
}

func TestAliasesCannotMultiplyASpec(t *testing.T) {
	text := "version: 1\nname: x\ndata:\n  features:\n  - {name: a, categories: &c [" + strings.Repeat("x, ", 5000) + "]}\n" +
		strings.Repeat("  - {name: b, categories: *c}\n", 50000)
	_, err := models.ParseSpec("spec.yaml", []byte(text))
	testkit.Fails(t, err, "spec.yaml:5:")
}

func FuzzSpec(f *testing.F) {
	f.Add([]byte(baseSpec + "protocol: {shards: 2, slices: 2, block_rows: 8}\n"))
	for _, kind := range testkit.Kinds {
		f.Add(kind.Spec(testkit.Minibatches, kind.Masks(), "detection: {threshold: 0.1}"))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		spec, err := models.ParseSpec("spec.yaml", text)
		if err != nil {
			return
		}
		if _, err := models.ParseSpec("again.yaml", []byte(spec.Text())); err != nil {
			t.Fatalf("a spec's own text does not parse: %v", err)
		}
		l, err := models.New(spec, models.Options{})
		if err != nil || l.StepRows()*len(l.InitialWeights()) > 20_000 {
			return
		}
		if _, err := l.StepCircuit(); err != nil {
			t.Fatalf("a valid spec does not compile: %v", err)
		}
	})
}
