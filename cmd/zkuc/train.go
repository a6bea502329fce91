package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/training"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

func loadLearner(path string, version int) (*models.Learner, error) {
	spec, err := models.LoadSpec(path)
	if err != nil {
		return nil, err
	}
	return models.New(spec, models.Options{CircuitVersion: version})
}

type trainFlags struct {
	tableFlags
	test, out, export, html string
	seed                    uint64
	version                 int
}

func trainCommand(c *console) *cobra.Command {
	var f trainFlags
	command := c.command("train SPEC DATA", "Train without a proof, in fixed point and in floats", `  zkuc train spec.yaml table.csv --test held-out.csv
  zkuc train spec.yaml table.csv --mask request.yaml --html training.html
  zkuc train spec.yaml table.csv -o model.json --export weights.json
  zkuc train spec.yaml table.csv --circuit-version 2
  zkuc train spec.yaml table.csv --export model.onnx`, 2, 2, func(args []string) error {
		if err := spareInputs([]string{f.out, f.export, f.html}, args[0], args[1], f.test, f.mask); err != nil {
			return err
		}
		l, err := loadLearner(args[0], f.version)
		if err != nil {
			return err
		}
		t, err := f.train(c, l, args[1])
		if err != nil {
			return err
		}
		last := t.runs[len(t.runs)-1].Outcome
		f.describe(c, l.Spec(), last)
		commitment, err := f.save(c, l, t)
		if err != nil {
			return err
		}
		return result(c, struct {
			*training.Outcome
			tableReport
			HeldOut    *heldOutReport `json:"held_out,omitempty"`
			Warnings   []string       `json:"warnings"`
			Commitment string         `json:"commitment,omitempty"`
			Version    int            `json:"circuit_version"`
		}{last, t.table, t.heldOut, last.Warnings(), commitment, l.CircuitVersion()})
	})
	f.addWithMask(command)
	versionFlag(command, &f.version, "1")
	command.Flags().StringVar(&f.test, "test", "", "score on this `table`, not on the training rows")
	command.Flags().Uint64Var(&f.seed, "seed", 0, "the seed of the schedule")
	outFlag(command, &f.out, "save the model, with the opening of its commitment, to this secret `file`")
	command.Flags().StringVar(&f.export, "export", "", "write the model in the data's own units to this `file`: ONNX if it ends in .onnx, else JSON")
	command.Flags().StringVar(&f.html, "html", "", "write the loss curves and scores to this `file`")
	return command
}

// trained is what train found. Its last run is the one that counts.
type trained struct {
	runs    []report.Run
	table   tableReport
	heldOut *heldOutReport
}

// train runs without the masks too, if a page is to compare the two.
func (f *trainFlags) train(c *console, l *models.Learner, path string) (*trained, error) {
	data, err := f.open(c, l.Spec(), path)
	if err != nil {
		return nil, err
	}
	t := &trained{runs: []report.Run{{Name: "All rows"}}, table: reportOf(data)}
	plan := training.Plan{Seed: f.seed, Curves: f.html != "", Convergence: true}
	if f.test != "" {
		if plan.Test, t.heldOut, err = f.openScored(c, l.Spec(), f.test); err != nil {
			return nil, err
		}
	}
	tables := []*models.Data{data}
	if f.mask != "" {
		masked, err := applyRequest(c, data, f.mask)
		if err != nil {
			return nil, err
		}
		t.runs, tables = []report.Run{{Name: "Before forgetting"}, {Name: "After forgetting"}}, append(tables, masked)
		if f.html == "" {
			t.runs, tables = t.runs[1:], tables[1:]
		}
	}
	for i := range t.runs {
		plan.Rows, plan.Progress = tables[i], c.begin("training")
		if t.runs[i].Outcome, err = training.Compare(l, plan); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (f *trainFlags) describe(c *console, spec *models.Spec, o *training.Outcome) {
	c.say("%s: %s, %s\n", spec.Name, text.Count(o.Steps, "step"), text.Count(len(o.Weights), "weight"))
	on := cmp.Or(f.test, "the training rows")
	if o.Score != nil {
		c.say("%s on %s: %.4f in fixed point, %.4f in floats\n", o.Measure, on, *o.Score, *o.FloatScore)
	} else {
		c.say("no score on %s: %s\n", on, o.Unscored)
	}
	describeScores(c, o.Report)
	c.say("largest difference between the fixed-point and float weights: %.2g\n", o.Distance)
	for _, warning := range o.Warnings() {
		c.warn("%s", warning)
	}
	for _, s := range o.Saturated {
		c.warn("weights of layer %s saturated at the bound of %v in %s, first in step %d; lower the learning rate or raise model.weight_bound",
			s.Layer, spec.WeightBound, text.Count(s.Steps, "step"), s.FirstStep)
	}
}

func (f *trainFlags) save(c *console, l *models.Learner, t *trained) (commitment string, err error) {
	weights := t.runs[len(t.runs)-1].Weights
	if f.out != "" {
		if commitment, err = workdir.SaveModel(f.out, l, models.Opening{Weights: weights, Blinder: frontend.NewBlinder()}); err != nil {
			return "", err
		}
		c.say("%s: saved; its public commitment is %s\n", f.out, commitment)
	}
	if f.export != "" {
		if err := workdir.ExportModel(f.export, l, weights); err != nil {
			return "", err
		}
		c.say("%s: exported, in the table's own units\n", f.export)
	}
	if f.html == "" {
		return commitment, nil
	}
	page, err := report.Training(l.Spec(), t.heldOut.notes(), t.runs...)
	if err != nil {
		return "", err
	}
	return commitment, files.Write(f.html, page, files.Public)
}

func thresholdCommand(c *console) *cobra.Command {
	var flags tableFlags
	var noise float64
	command := c.command("threshold SPEC DATA", "Choose a detection threshold from your data", "  zkuc threshold spec.yaml table.csv --noise 0.01", 2, 2, func(args []string) error {
		l, err := loadLearner(args[0], models.CircuitVersion)
		if err != nil {
			return err
		}
		data, err := flags.open(c, l.Spec(), args[1])
		if err != nil {
			return err
		}
		advice, err := training.AdviseThreshold(l, data, noise, c.begin("training"))
		if err != nil {
			return err
		}
		rows := [][]string{{"threshold", "near duplicates flagged", "other rows flagged"}}
		for _, r := range advice.Rates {
			rows = append(rows, []string{fmt.Sprint(r.Threshold), fmt.Sprintf("%.0f%%", 100*r.Detection), fmt.Sprintf("%.2f%%", 100*r.FalseAlarms)})
		}
		c.table(rows)
		c.say("\nThe rates are for one forgotten row, and exact duplicates are always flagged. Suggested:\n  detection: {threshold: %v}\n", advice.Recommended)
		return result(c, advice)
	})
	flags.add(command)
	command.Flags().Float64Var(&noise, "noise", 0.01, "how far a near duplicate's features lie from the original's, as a share of their range")
	return command
}
