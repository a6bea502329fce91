package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/report"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/training"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/models"
)

func loadLearner(path string) (*models.Learner, error) {
	spec, err := models.LoadSpec(path)
	if err != nil {
		return nil, err
	}
	return models.New(spec, models.Options{})
}

type trainFlags struct {
	tableFlags
	test, out, export, html string
	seed                    uint64
}

func trainCommand(c *console) *cobra.Command {
	var f trainFlags
	command := c.command("train SPEC DATA", "Train without a proof, in fixed point and in floats", `  zkuc train spec.yaml table.csv --test held-out.csv
  zkuc train spec.yaml table.csv --mask request.yaml --html training.html
  zkuc train spec.yaml table.csv -o model.json --export weights.json`, 2, 2, func(args []string) error {
		if err := spareInputs([]string{f.out, f.export, f.html}, args[0], args[1], f.test, f.mask); err != nil {
			return err
		}
		l, err := loadLearner(args[0])
		if err != nil {
			return err
		}
		data, runs, err := f.train(c, l, args[1])
		if err != nil {
			return err
		}
		last := runs[len(runs)-1].Outcome
		f.describe(c, l.Spec(), last)
		commitment, err := f.save(c, l, runs)
		if err != nil {
			return err
		}
		return result(c, struct {
			*training.Outcome
			tableReport
			Commitment string `json:"commitment,omitempty"`
		}{last, reportOf(data), commitment})
	})
	f.addWithMask(command)
	command.Flags().StringVar(&f.test, "test", "", "score on this `table`, not on the training rows")
	command.Flags().Uint64Var(&f.seed, "seed", 0, "the seed of the schedule")
	outFlag(command, &f.out, "save the model, with the opening of its commitment, to this secret `file`")
	command.Flags().StringVar(&f.export, "export", "", "write the weights in the data's own units to this JSON `file`")
	command.Flags().StringVar(&f.html, "html", "", "write the loss curves to this `file`")
	return command
}

// train runs without the masks too, if a page is to compare the two.
func (f *trainFlags) train(c *console, l *models.Learner, path string) (*models.Data, []report.Run, error) {
	data, err := f.read(c, l.Spec(), path)
	if err != nil {
		return nil, nil, err
	}
	options := training.Options{Seed: f.seed, Curves: f.html != ""}
	if f.test != "" {
		test, err := f.read(c, l.Spec(), f.test)
		if err != nil {
			return nil, nil, err
		}
		options.Test = test.Rows
	}
	runs, tables := []report.Run{{Name: "All rows"}}, []*models.Data{data}
	if f.mask != "" {
		masked, err := data.LoadRequest(f.mask)
		if err != nil {
			return nil, nil, err
		}
		if runs, tables = []report.Run{{Name: "Before forgetting"}, {Name: "After forgetting"}}, append(tables, masked); f.html == "" {
			runs, tables = runs[1:], tables[1:]
		}
	}
	for i := range runs {
		options.Rows, options.Progress = tables[i].Rows, c.begin("training")
		if runs[i].Outcome, err = training.Run(l, options); err != nil {
			return nil, nil, err
		}
	}
	return data, runs, nil
}

func (f *trainFlags) describe(c *console, spec *models.Spec, o *training.Outcome) {
	c.say("%s: %s, %s\n", spec.Name, text.Count(o.Steps, "step"), text.Count(len(o.Weights), "weight"))
	on := "the training rows"
	if f.test != "" {
		on = f.test
	}
	if o.Score != nil {
		c.say("%s on %s: %.4f in fixed point, %.4f in floats\n", o.Measure, on, *o.Score, *o.FloatScore)
	} else {
		c.say("no score on %s: %s\n", on, o.Unscored)
	}
	c.say("largest difference between their weights: %.2g\n", o.Distance)
	for _, s := range o.Saturated {
		c.warn("weights of layer %s saturated at the bound of %v in %s, first in step %d; lower the learning rate or raise model.weight_bound",
			s.Layer, spec.WeightBound, text.Count(s.Steps, "step"), s.FirstStep)
	}
}

func (f *trainFlags) save(c *console, l *models.Learner, runs []report.Run) (commitment string, err error) {
	weights := runs[len(runs)-1].Weights
	if f.out != "" {
		if commitment, err = workdir.SaveModel(f.out, l, models.Opening{Weights: weights, Blinder: frontend.NewBlinder()}); err != nil {
			return "", err
		}
		c.say("%s: saved; its public commitment is %s\n", f.out, commitment)
	}
	if f.export != "" {
		exported, err := l.Export(weights)
		if err != nil {
			return "", err
		}
		if err := files.WriteJSON(f.export, exported, files.Secret); err != nil {
			return "", err
		}
	}
	if f.html == "" {
		return commitment, nil
	}
	page, err := report.Training(l.Spec(), runs...)
	if err != nil {
		return "", err
	}
	return commitment, files.Write(f.html, page, files.Public)
}

func thresholdCommand(c *console) *cobra.Command {
	var flags tableFlags
	var noise float64
	command := c.command("threshold SPEC DATA", "Choose a detection threshold from your data", "  zkuc threshold spec.yaml table.csv --noise 0.01", 2, 2, func(args []string) error {
		l, err := loadLearner(args[0])
		if err != nil {
			return err
		}
		data, err := flags.read(c, l.Spec(), args[1])
		if err != nil {
			return err
		}
		advice, err := training.AdviseThreshold(l, data.Rows, noise, c.begin("training"))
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
