package testkit

import (
	"fmt"
	"strings"
)

// Labels for Spec.
const (
	Regression = "label: {name: y, range: [-2, 6]}"
	TwoClasses = "label: {name: y, classes: [off, on]}"
	Classes    = "label: {name: y, classes: [a, b, c]}"
	MultiLabel = "labels: [p, q]"
)

// Kind is a small model of one kind.
type Kind struct{ Name, Label, Model string }

// Kinds covers every built-in kind, head and activation.
var Kinds = []Kind{
	{"linear", Regression, "kind: linear"},
	{"logistic", TwoClasses, "kind: logistic"},
	{"softmax", Classes, "kind: softmax"},
	{"mlp-relu", MultiLabel, "kind: mlp, hidden: [3], activation: relu, init_seed: 1"},
	{"mlp-leaky", Regression, "kind: mlp, hidden: [2, 2], activation: leaky_relu, init_seed: 2"},
	{"mlp-sigmoid", Classes, "kind: mlp, hidden: [2], activation: sigmoid, init_seed: 3"},
	{"mlp-tanh", TwoClasses, "kind: mlp, hidden: [2], activation: tanh, init_seed: 4"},
}

// Masks lists all that the kind can have.
func (k Kind) Masks() string {
	if k.Label == Regression {
		return "feature, sample"
	}
	return "feature, sample, class"
}

// Spec has two numeric features and a text one. The rest are further top-level lines.
func (k Kind) Spec(training, masks string, rest ...string) []byte {
	return fmt.Appendf(nil, `version: 1
name: %s
data:
  features:
    - {name: u, range: [0, 10]}
    - {name: v, range: [-1, 1], bits: 12}
    - {name: colour, categories: [red, green]}
  %s
model: {%s}
training: {%s}
masks: [%s]
%s
`, k.Name, k.Label, k.Model, training, masks, strings.Join(rest, "\n"))
}

// Minibatches is a training for Spec.
const Minibatches = "optimizer: msgd, batch: 4, learning_rate: 0.3, epochs: 2"
