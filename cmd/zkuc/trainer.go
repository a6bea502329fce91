package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func trainerCommand(c *console) *cobra.Command {
	return parent("trainer", "Start a project, take requests, and prove rounds", `  zkuc trainer init trainer --spec spec.yaml --ledger ledger
  zkuc trainer admit trainer enrolment.age
  zkuc trainer round trainer`, trainerInitCommand(c), admitCommand(c), answerCommand(c, false), answerCommand(c, true),
		roundCommand(c), statusCommand(c), recordCommand(c), dismissCommand(c), rekeyCommand(c), amendCommand(c, "trainer"), trainerPredictCommand(c),
		exportModelCommand(c, "trainer"), scoreCommand(c, "trainer"))
}

// trainerAction gets the open folder, and the arguments after it.
func trainerAction(c *console, use, short, example string, least, most int, run func(t *unlearn.Trainer, args []string) error) *cobra.Command {
	return c.command(use, short, example, least, most, func(args []string) error {
		t, err := unlearn.OpenTrainer(args[0])
		if err != nil {
			return err
		}
		defer t.Close()
		return run(t, args[1:])
	})
}

// sizedAction is trainerAction for the commands that decide how large the next round is.
func sizedAction(c *console, use, short, example string, least, most int, run func(t *unlearn.Trainer, args []string) error) *cobra.Command {
	var large bool
	command := trainerAction(c, use, short, example, least, most, func(t *unlearn.Trainer, args []string) error {
		t.LargeRounds = large
		return run(t, args)
	})
	command.Flags().BoolVar(&large, "large-rounds", false, "allow a round of up to 1 GiB on the ledger; the first release of zkuc reads only 256 MiB")
	return command
}

func trainerInitCommand(c *console) *cobra.Command {
	var spec, keys, ledger string
	command := c.command("init DIR --spec SPEC|--keys DIR --ledger DIR", "Start a project, and write the ledger's genesis", `  zkuc trainer init trainer --spec spec.yaml --ledger ledger
  zkuc compile spec.yaml --circuit unlearn -o keys && zkuc setup keys --dev
  zkuc trainer init trainer --keys keys --ledger ledger`, 1, 1, func(args []string) error {
		t, err := startProject(args[0], ledger, spec, keys)
		if err != nil {
			return err
		}
		defer t.Close()
		s, err := t.Status()
		if err != nil {
			return err
		}
		c.say("Project %.16s has started. Publish %s, and keep %s secret.\n", s.Project, ledger, args[0])
		describeWarnings(c, s.Warnings)
		if s.Keys.Development {
			c.warn(developmentWarning)
		}
		return result(c, s)
	})
	command.Flags().StringVar(&spec, "spec", "", "the spec `file`, for a project that needs no keys (ledger version 2)")
	command.Flags().StringVar(&keys, "keys", "", "for ledger version 1, the `folder` from \"zkuc compile --circuit unlearn\", after its set-up")
	command.Flags().StringVar(&ledger, "ledger", "", "a new `folder` for the public ledger")
	required(command, "ledger")
	return command
}

// startProject takes the ledger's version from which of spec and keys is given.
func startProject(dir, ledger, spec, keys string) (*unlearn.Trainer, error) {
	if (spec == "") == (keys == "") {
		return nil, errors.New("give exactly one of --spec, for a project that needs no keys, and --keys, for one on Groth16 or PLONK")
	}
	if spec != "" {
		s, err := models.LoadSpec(spec)
		if err != nil {
			return nil, err
		}
		return unlearn.StartKeylessProject(dir, ledger, s)
	}
	if err := refuseKeyless(keys); err != nil {
		return nil, err
	}
	return unlearn.StartProject(dir, ledger, keys)
}

// refuseKeyless leaves every other fault of the folder for the project to name.
func refuseKeyless(keys string) error {
	d, err := workdir.Open(keys)
	if err == nil && d.Backend.Info().Keyless {
		return fmt.Errorf("%s: target %s has no keys; give --spec in place of --keys, or compile with --circuit unlearn for %s",
			keys, d.Target, strings.Join(projectTargets(), " or "))
	}
	return nil
}

func statusCommand(c *console) *cobra.Command {
	return trainerAction(c, "status DIR", "Show the project, and what waits for the next round", "  zkuc trainer status trainer", 1, 1, func(t *unlearn.Trainer, _ []string) error {
		s, err := t.Status()
		if err != nil {
			return err
		}
		describeLedger(c, s.Report)
		c.say("Waiting for the next round: %s.\n", text.Count(s.Pending, "request"))
		if s.Deferred > 0 {
			c.say("Waiting for the rounds after it, which are promised too: %s.\n", text.Count(s.Deferred, "request"))
		}
		describeNextRound(c, s, "receipt")
		return result(c, s)
	})
}

func trainerPredictCommand(c *console) *cobra.Command {
	flags := tableFlags{ReadOptions: models.ReadOptions{Unlabeled: true}}
	var out string
	var row int
	command := trainerAction(c, "predict DIR DATA", "Predict with the latest model, with a proof that it was that model", `  zkuc trainer predict trainer new.csv
  zkuc trainer predict trainer new.csv --row 3 -o prediction.json`, 2, 2, func(t *unlearn.Trainer, args []string) error {
		weights, weightsErr := t.Weights()
		l, learnerErr := models.New(t.ModelSpec(), models.Options{})
		if err := errors.Join(weightsErr, learnerErr, spareInputs([]string{out}, args[0])); err != nil {
			return err
		}
		data, err := flags.open(c, t.Spec(), args[0])
		if err != nil {
			return err
		}
		rows, first, err := pickRows(data, row, out != "")
		if err != nil {
			return err
		}
		if out != "" {
			if err := provePredictionTo(c, t, rows.Row(0), out); err != nil {
				return fmt.Errorf("row %d: %w", first, err)
			}
		}
		predicted, err := predictRows(c, l, rows, first, weights...)
		if err != nil {
			return err
		}
		return result(c, predicted)
	})
	flags.add(command)
	command.Flags().IntVar(&row, "row", 0, "predict for this row alone (with -o, the default is 1)")
	outFlag(command, &out, "write the proof, which shows the row's features, to this `file`")
	return command
}

func provePredictionTo(c *console, t *unlearn.Trainer, row models.Row, out string) error {
	c.begin("proving")
	p, err := t.Predict(row)
	if err != nil {
		return err
	}
	if err := files.WriteJSON(out, p, files.Public); err != nil {
		return err
	}
	c.say("%s: proved. Anyone can check it with `zkuc audit LEDGER --prediction %[1]s`.\n", out)
	return nil
}
