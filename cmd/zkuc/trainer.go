package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/drand"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func trainerCommand(c *console) *cobra.Command {
	return parent("trainer", "Start a project, take requests, and prove rounds", `  zkuc trainer init trainer --keys keys --ledger ledger
  zkuc trainer admit trainer enrolment.age
  zkuc trainer round trainer`, trainerInitCommand(c), admitCommand(c), answerCommand(c, false), answerCommand(c, true),
		roundCommand(c), statusCommand(c), recordCommand(c), trainerPredictCommand(c))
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

func trainerInitCommand(c *console) *cobra.Command {
	var keys, ledger string
	command := c.command("init DIR --keys DIR --ledger DIR", "Start a project, and write the ledger's genesis", `  zkuc compile spec.yaml --circuit unlearn -o keys && zkuc setup keys --dev
  zkuc trainer init trainer --keys keys --ledger ledger`, 1, 1, func(args []string) error {
		t, err := unlearn.StartProject(args[0], ledger, keys)
		if err != nil {
			return err
		}
		defer t.Close()
		s, err := t.Status()
		if err != nil {
			return err
		}
		c.say("Project %.16s has started. Publish %s, and keep %s secret.\n", s.Project, ledger, args[0])
		if s.Keys.Development {
			c.warn(developmentWarning)
		}
		return result(c, s)
	})
	command.Flags().StringVar(&keys, "keys", "", "the `folder` from \"zkuc compile --circuit unlearn\", after its set-up")
	command.Flags().StringVar(&ledger, "ledger", "", "a new `folder` for the public ledger")
	required(command, "keys", "ledger")
	return command
}

// consume deletes a message once it is stored. It is encrypted to a key that lasts, so a copy left
// behind would defeat the erasure.
func consume[T any](path string, store func([]byte) (T, error)) (T, error) {
	stored, err := files.Parse(path, unlearn.MaxMessageBytes, store)
	if err == nil {
		err = files.Describe(path, "is stored, but cannot be deleted; delete it yourself", os.Remove(path))
	}
	return stored, err
}

const manyFiles = 1 << 16

func admitCommand(c *console) *cobra.Command {
	return trainerAction(c, "admit DIR PACKAGE...", "Put owners on the ledger, and delete their packages",
		"  zkuc trainer admit trainer first.age second.age", 2, manyFiles, func(t *unlearn.Trainer, paths []string) error {
			var admitted []unlearn.OwnerReport
			for _, path := range paths {
				c.begin("checking the rows")
				owner, err := consume(path, t.Admit)
				if err != nil {
					return err
				}
				admitted = append(admitted, owner)
				c.say("Admitted owner %.12s with %s, and deleted %s. Delete any other copy of it.\n", owner.Key, text.Count(owner.Rows, "row"), path)
			}
			return result(c, struct {
				Owners []unlearn.OwnerReport `json:"owners"`
			}{admitted})
		})
}

func answerCommand(c *console, decline bool) *cobra.Command {
	var out string
	verb, short, take := "accept", "Take a request into the next round, and write its receipt", (*unlearn.Trainer).Accept
	if decline {
		verb, short, take = "decline", "Decline a request's relabelling; its forgetting cannot be declined", (*unlearn.Trainer).Decline
	}
	command := trainerAction(c, verb+" DIR REQUEST -o RECEIPT", short, "  zkuc trainer "+verb+" trainer request.age -o receipt.age", 2, 2, func(t *unlearn.Trainer, args []string) error {
		if err := spareInputs([]string{out}, args[0]); err != nil {
			return err
		}
		answer, err := consume(args[0], func(message []byte) (unlearn.Acceptance, error) {
			answer, err := take(t, message)
			if err == nil {
				err = files.Write(out, answer.Receipt, files.Secret)
			}
			return answer, err
		})
		if err != nil {
			return err
		}
		c.say("Round %d will apply owner %.12s's request, and %s is deleted. Send her %s.\n", answer.Round, answer.Owner, args[0], out)
		if answer.Declined != "" {
			c.say("Its relabelling is left out: %s.\n", answer.Declined)
		}
		return result(c, answer)
	})
	outFlag(command, &out, "the receipt `file` for the owner")
	required(command, "out")
	return command
}

func roundCommand(c *console) *cobra.Command {
	var options unlearn.RoundOptions
	var queue queueFlags
	var pulse string
	command := trainerAction(c, "round DIR", "Apply the requests, retrain, prove it, and erase what came before", `  zkuc trainer round trainer
  zkuc trainer round trainer --queue postgres://zkuc@db/zkuc --worker age1...
  zkuc trainer round trainer --pulse pulse.json`, 1, 1, func(t *unlearn.Trainer, _ []string) (err error) {
		if options.Pulses, err = readOptional(pulse, drand.MaxBytes); err != nil {
			return err
		}
		ctx, stop := interruptible()
		defer stop()
		start := time.Now()
		options.Queue, options.Progress = queue.queue(c), c.begin("proofs")
		r, err := t.Round(ctx, options)
		if err != nil && ctx.Err() != nil {
			return errors.New("the round was interrupted; run it again to go on")
		} else if err != nil {
			return err
		}
		c.say("Round %d is on the ledger: %s in %.1f s. The old rows and model are erased.\n", r.Number, text.Count(r.Proofs, "proof"), seconds(start))
		if r.Resumed > 0 {
			c.say("%d of them were kept from an interrupted attempt.\n", r.Resumed)
		}
		describeFlags(c, "It flagged", r.Flags)
		for _, layer := range r.Saturated {
			c.warn("weights of layer %s saturated at the spec's bound; the round is valid, and the model may be poor", layer)
		}
		return result(c, struct {
			unlearn.RoundResult
			Seconds float64 `json:"round_seconds"`
		}{r, seconds(start)})
	})
	queue.add(command)
	command.Flags().IntVar(&options.Parallel, "parallel", 0, "proofs under way at once (default: by cores and memory, or 64 with --queue)")
	command.Flags().BoolVar(&options.Full, "full", false, "retrain every shard, changed or not")
	command.Flags().StringVar(&pulse, "pulse", "", "drand's JSON `file` with the beacon pulse that the round needs")
	command.Flags().StringVar(&options.Exchange, "exchange", "", "in a federation, the `folder` shared with the owners")
	return command
}

func statusCommand(c *console) *cobra.Command {
	return trainerAction(c, "status DIR", "Show the project, and what waits for the next round", "  zkuc trainer status trainer", 1, 1, func(t *unlearn.Trainer, _ []string) error {
		s, err := t.Status()
		if err != nil {
			return err
		}
		describeLedger(c, s.Report)
		c.say("Waiting for the next round: %s.\n", text.Count(s.Pending, "request"))
		if s.Resumable > 0 {
			c.say("An interrupted round has made %s, and will go on from there.\n", text.Count(s.Resumable, "proof"))
		}
		if s.Pulse > 0 {
			c.say("It needs quicknet pulse %d, due at %s.\n", s.Pulse, drand.Time(s.Pulse).Format(time.RFC3339))
		}
		return result(c, s)
	})
}

func recordCommand(c *console) *cobra.Command {
	return trainerAction(c, "record DIR CONFIRMATION...", "Put owners' countersignatures on the ledger",
		"  zkuc trainer record trainer confirmation", 2, manyFiles, func(t *unlearn.Trainer, paths []string) (err error) {
			var last roundNumber
			for _, path := range paths {
				if last.Round, err = files.Parse(path, files.MaxJSONBytes, t.AddConfirmation); err != nil {
					return err
				}
				c.say("%s: recorded for round %d.\n", path, last.Round)
			}
			return result(c, last)
		})
}

func trainerPredictCommand(c *console) *cobra.Command {
	flags := tableFlags{ReadOptions: models.ReadOptions{Unlabeled: true}}
	var out string
	var row int
	command := trainerAction(c, "predict DIR DATA", "Predict with the latest model, with a proof that it was that model", `  zkuc trainer predict trainer new.csv
  zkuc trainer predict trainer new.csv --row 3 -o prediction.json`, 2, 2, func(t *unlearn.Trainer, args []string) error {
		weights, weightsErr := t.Weights()
		l, learnerErr := models.New(t.Spec(), models.Options{})
		if err := errors.Join(weightsErr, learnerErr, spareInputs([]string{out}, args[0])); err != nil {
			return err
		}
		data, err := flags.read(c, t.Spec(), args[0])
		if err != nil {
			return err
		}
		rows, first, err := pickRows(data, row, out != "")
		if err != nil {
			return err
		}
		if out != "" {
			if err := provePredictionTo(c, t, rows[0], out); err != nil {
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
