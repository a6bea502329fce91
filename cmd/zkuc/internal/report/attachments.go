package report

import (
	"fmt"

	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// Attachments are the files that an audit was given beside the ledger. One that was not given is nil.
type Attachments struct {
	Certificate *Checked[*unlearn.CertificateReport]
	Prediction  *Checked[Prediction]
	// Receipt says in words where it stands.
	Receipt *Checked[string]
}

// Checked is what became of an attachment. It is empty if the ledger was refused first.
type Checked[T any] struct {
	Found   T
	Refusal error
}

// Prediction is what a proof says of the latest model, in scaled units.
type Prediction struct{ Features, Outputs []float64 }

// Any reports whether there is an attachment.
func (a Attachments) Any() bool {
	return a.Certificate != nil || a.Prediction != nil || a.Receipt != nil
}

// Refused names those that did not pass.
func (a Attachments) Refused() (names []string) {
	if a.Certificate != nil && a.Certificate.Refusal != nil {
		names = append(names, "certificate")
	}
	if a.Prediction != nil && a.Prediction.Refusal != nil {
		names = append(names, "prediction")
	}
	if a.Receipt != nil && a.Receipt.Refusal != nil {
		names = append(names, "receipt")
	}
	return names
}

// Answer puts the outputs into words.
func (p Prediction) Answer(spec *models.Spec) string { return spec.DescribeOutputs(p.Outputs) }

// Inputs is a table of the features, with its header first.
func (p Prediction) Inputs(spec *models.Spec) [][]string {
	table := [][]string{{"Column", "Value"}}
	for i, value := range spec.DescribeFeatures(p.Features) {
		table = append(table, []string{spec.Features[i].Name, value})
	}
	return table
}

// Probabilities is a table of the outputs, or nil for a regression.
func (p Prediction) Probabilities(spec *models.Spec) [][]string {
	if spec.Head() == models.RegressionHead {
		return nil
	}
	table := [][]string{{"Answer", "Probability"}}
	names, outputs := spec.OutputNames(), p.Outputs
	if classes := spec.Labels[0].Categories; len(classes) > len(outputs) { // the one output is the second class's
		names, outputs = classes, []float64{1 - outputs[0], outputs[0]}
	}
	for i, name := range names {
		table = append(table, []string{name, fmt.Sprintf("%.1f%%", 100*outputs[i])})
	}
	return table
}
