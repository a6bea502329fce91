package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/bench"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
)

type benchFlags struct {
	bench.Options
	paper                               bool
	batches                             []int
	circuit, baseline, csv, html, plots string
}

func benchCommand(c *console) *cobra.Command {
	var f benchFlags
	command := c.command("bench SPEC", "Compare the back ends, on generated rows", `  zkuc bench spec.yaml --html bench.html
  zkuc bench spec.yaml --backends groth16,native,rapidsnark --runs 9
  zkuc bench --paper --node-modules node_modules --csv paper.csv`, 0, 1, func(args []string) error {
		cases, err := f.cases(args)
		if err != nil {
			return err
		}
		if f.Self, err = os.Executable(); err != nil {
			return err
		}
		ctx, stop := interruptible()
		defer stop()
		f.Progress, f.Notice = c.begin("measuring"), c.log
		results, err := bench.Run(ctx, cases, f.Options)
		if err != nil {
			return err
		}
		c.table(results.Table())
		c.say("\n")
		for _, note := range results.Notes() {
			c.say("%s\n", note)
		}
		if err := f.save(results); err != nil {
			return err
		}
		return result(c, results)
	})
	flags := command.Flags()
	flags.StringSliceVar(&f.Backends, "backends", bench.Backends(), "which to measure")
	flags.IntVar(&f.Runs, "runs", 5, "proofs on each back end")
	flags.IntVar(&f.BuildRuns, "setup-runs", 3, "compilations and set-ups on each back end")
	choice(command, &f.circuit, "circuit", workdir.Step, `"step", "predict" or "detect"`, workdir.Step, workdir.Predict, workdir.Detect)
	versionFlag(command, &f.CircuitVersion, "each target's")
	flags.BoolVar(&f.paper, "paper", false, "redo the paper's experiments, in place of a spec")
	flags.IntSliceVar(&f.batches, "batches", []int{20, 30, 40, 50}, "the batch sizes of --paper")
	choice(command, &f.baseline, "baseline", "", `also measure the hand-written circuit "lr" or "nn", at the spec's batch size`, "lr", "nn")
	flags.StringVar(&f.NodeModules, "node-modules", "node_modules", "the `folder` that holds circomlib, for the baseline")
	flags.StringVar(&f.csv, "csv", "", "write the figures to this `file`")
	flags.StringVar(&f.html, "html", "", "write a page with plots to this `file`")
	flags.StringVar(&f.plots, "plots", "", "write each plot as SVG into this `folder`")
	return command
}

func (f *benchFlags) cases(args []string) ([]bench.Case, error) {
	if f.paper == (len(args) == 1) {
		return nil, errors.New("give either a spec or --paper; see `zkuc bench --help`")
	}
	if f.paper {
		return bench.PaperCases(f.batches)
	}
	if err := spareInputs([]string{f.csv, f.html}, args[0]); err != nil {
		return nil, err
	}
	spec, err := models.LoadSpec(args[0])
	if err != nil {
		return nil, err
	}
	one, err := bench.NewCase(spec, f.circuit, f.baseline)
	return []bench.Case{one}, err
}

func (f *benchFlags) save(results *bench.Results) error {
	outputs := map[string]func() ([]byte, error){f.csv: results.CSV, f.html: results.HTML}
	if names, charts := results.Charts(); f.plots != "" {
		for i, name := range names {
			outputs[filepath.Join(f.plots, name+".svg")] = charts[i].SVG
		}
	}
	delete(outputs, "")
	for path, render := range outputs {
		data, err := render()
		if err != nil {
			return err
		}
		if err := files.Write(path, data, files.Public); err != nil {
			return err
		}
	}
	return nil
}
