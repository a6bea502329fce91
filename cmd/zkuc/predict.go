package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/models"
)

type prediction struct {
	Row int `json:"row,omitempty"`
	// Label is in words, and Outputs holds probabilities, or a number in the label's own units.
	Label    string            `json:"label"`
	Outputs  []float64         `json:"outputs"`
	Features map[string]string `json:"features,omitempty"`
}

func newPrediction(spec *models.Spec, row int, outputs []float64) prediction {
	p := prediction{Row: row, Label: spec.DescribeOutputs(outputs), Outputs: outputs}
	if spec.Head() == models.RegressionHead && len(outputs) == 1 {
		p.Outputs = []float64{spec.Labels[0].Unscale(outputs[0])}
	}
	return p
}

// describePrediction says what a prediction's proof is about.
func describePrediction(c *console, spec *models.Spec, features, outputs []float64) *prediction {
	p := newPrediction(spec, 0, outputs)
	p.Features = map[string]string{}
	c.say("The model predicts %s for:\n", p.Label)
	for i, value := range spec.DescribeFeatures(features) {
		p.Features[spec.Features[i].Name] = value
		c.say("  %s = %s\n", spec.Features[i].Name, value)
	}
	return &p
}

// pickRows returns the table's rows, or the one with that number if it is not 0. A proof is for one
// row, which is the first unless a number is given.
func pickRows(data *models.Data, number int, proving bool) (rows models.RowSource, first int, err error) {
	if proving && number == 0 {
		number = 1
	}
	if number < 0 || number > data.Len() {
		return nil, 0, fmt.Errorf("row %d does not exist; the table has rows 1 to %d", number, data.Len())
	}
	if number == 0 {
		return data, 1, nil
	}
	return models.RowSlice{data.Row(number - 1)}, number, nil
}

type predictions struct {
	Outputs     []string     `json:"outputs"`
	Predictions []prediction `json:"predictions"`
}

func predictRows(c *console, l *models.Learner, rows models.RowSource, first int, ensemble ...[]float64) (predictions, error) {
	outputs, err := l.PredictFrom(rows, ensemble...)
	out, table := predictions{Outputs: l.Spec().OutputNames()}, [][]string{{"row", "prediction"}}
	for i, values := range outputs {
		out.Predictions = append(out.Predictions, newPrediction(l.Spec(), first+i, values))
		table = append(table, []string{strconv.Itoa(first + i), out.Predictions[i].Label})
	}
	if err == nil {
		c.table(table)
	}
	return out, err
}

func predictCommand(c *console) *cobra.Command {
	flags := tableFlags{ReadOptions: models.ReadOptions{Unlabeled: true}}
	var dir string
	var row, version int
	var prover backend.ProverChoice
	command := c.command("predict MODEL DATA", "Predict with a model from `zkuc train -o`, with or without a proof", `  zkuc predict model.json new.csv
  zkuc compile spec.yaml --circuit predict -o serve && zkuc setup serve --dev
  zkuc predict model.json new.csv --row 3 --prove serve && zkuc verify serve`, 2, 2, func(args []string) error {
		model, err := workdir.LoadModel(args[0])
		if err != nil {
			return err
		}
		if model.Learner, err = models.New(model.Learner.Spec(), models.Options{CircuitVersion: version}); err != nil {
			return err
		}
		data, err := flags.open(c, model.Learner.Spec(), args[1])
		if err != nil {
			return err
		}
		rows, first, err := pickRows(data, row, dir != "")
		if err != nil {
			return err
		}
		out := struct {
			predictions
			Commitment string  `json:"commitment"`
			Proof      *proved `json:"proof,omitempty"`
		}{Commitment: model.Commitment}
		if dir != "" {
			subject := workdir.Subject{Data: data, Model: model, FirstRow: first}
			if out.Proof, err = provePrediction(c, dir, version, subject, prover); err != nil {
				return err
			}
		}
		if out.predictions, err = predictRows(c, model.Learner, rows, first, model.Weights); err != nil {
			return err
		}
		return result(c, out)
	})
	flags.add(command)
	command.Flags().IntVar(&row, "row", 0, "predict for this row alone (with --prove, the default is 1)")
	command.Flags().StringVar(&dir, "prove", "", "prove the prediction into this `folder` of the predict circuit; the row's features become public")
	versionFlag(command, &version, "the folder's; both predict alike")
	zkeyFlags(command, &prover)
	return command
}

func provePrediction(c *console, dir string, version int, subject workdir.Subject, prover backend.ProverChoice) (*proved, error) {
	d, err := workdir.Open(dir)
	if err != nil {
		return nil, err
	}
	if d.Circuit != workdir.Predict {
		return nil, fmt.Errorf("%s: holds the %s circuit; compile with --circuit predict", dir, d.Circuit)
	}
	if version != 0 && version != d.CircuitVersion {
		return nil, fmt.Errorf("%s: holds circuit version %d; compile with --circuit-version %d", dir, d.CircuitVersion, version)
	}
	if err := afford(c, d.Dir, folder.Proving); err != nil {
		return nil, err
	}
	c.begin("proving")
	p, err := d.Prove(context.Background(), subject, prover)
	if err != nil {
		return nil, err
	}
	out := reportProof(c, dir, p)
	return &out, nil
}
