package draft

import (
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

const everyKey = `version: 1
name: all
data:
  id: key
  clip: true
  features: [{name: u, range: [0, 1], bits: 32}, {name: v, categories: [a, b], other: true},
    {name: w, date: dmy, range: ["1990-01-01", "2000-01-01"], typical: "1993-01-01", spread: 700}]
  label: {name: y, classes: [0, 1]}
model: {kind: mlp, hidden: [4096], activation: tanh, init_seed: 3, weight_bound: 65536, precision: 12}
training: {optimizer: msgd, batch: 4096, learning_rate: 1000, epochs: 100000, weight_decay: 0, max_rows: 4194304, steps_per_proof: 1,
  class_weights: [1, 1024]}
masks: [feature, sample, class]
protocol: {block_rows: 1, shards: 1, slices: 1, federated: false, beacon: quicknet, amendments: true, enrolment: open}
detection: {threshold: 0.0001, watch: forever, page_rows: 256, min_pages: 256}
`

func TestTheSchemaAndTheParserAgree(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	testkit.NoError(t, compiler.AddResource("spec.json", testkit.Must(jsonschema.UnmarshalJSON(strings.NewReader(Schema)))))
	schema := testkit.Must(compiler.Compile("spec.json"))
	for from, to := range map[string]string{
		"": "", "clip": "crop", "bits: 32": "bits: 33", "[4096]": "[4097]", "tanh": "gelu", "65536": "65537", "precision: 12": "precision: 11",
		"batch: 4096": "batch: 4097", "rate: 1000": "rate: 1001", "100000": "100001", "4194304": "4194305", "proof: 1": "proof: 0", "sample": "row",
		"block_rows: 1": "block_rows: 0", "shards: 1": "shards: 65", "quicknet": "mainnet", "0.0001": "0.00009", "forever": "ever",
		"page_rows: 256": "page_rows: 257", "version: 1": "version: 2", "name: all\n": "",
		"enrolment: open": "enrolment: abcd",
		"other: true":     "other: 3", "dmy": "dym", "1993-01-01": "soon", "spread: 700": "spread: 0", "1024]": "1025]", "[1, 1024": "[1.5, 1024",
	} {
		text := []byte(strings.Replace(everyKey, from, to, 1))
		var document map[string]any
		testkit.NoError(t, yaml.Unmarshal(text, &document))
		_, parserErr := models.ParseSpec("spec.yaml", text)
		if schemaErr, valid := schema.Validate(document), from == ""; (schemaErr == nil) != valid || (parserErr == nil) != valid {
			t.Errorf("with %q for %q, the schema says %v, and the parser %v", to, from, schemaErr, parserErr)
		}
	}
}
