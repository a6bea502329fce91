package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// federationWarning is shown before she joins a federation, and before she signs a request in one.
const federationWarning = "in a federation, the coordinator can recover a row that you forget or change, exactly, " +
	"by subtracting the summed gradients of the rounds before and after. " +
	"The other owners can estimate it from the weights. See docs/federation.md"

func joinCommand(c *console) *cobra.Command {
	var flags tableFlags
	var options unlearn.JoinOptions
	var out, endorsement string
	command := c.command("join DIR LEDGER DATA -o FILE", "Commit to a table, and write the package for the trainer",
		"  zkuc owner join me ledger table.csv --ptau FILE --transcript FILE --contribution RECEIPT -o enrolment.age", 3, 3, func(args []string) error {
			if err := spareInputs([]string{out}, args[2], options.PowersOfTau, options.Transcript, endorsement); err != nil {
				return err
			}
			signature, err := readOptional(endorsement, maxEndorsementBytes)
			if err != nil {
				return err
			}
			options.Endorsement = string(signature)
			unmake := folderUndo(args[0])
			o, err := unlearn.NewOwner(args[0])
			if err != nil {
				return err
			}
			defer o.Close()
			var data *models.Data
			c.begin("auditing the ledger")
			message, err := o.Join(context.Background(), args[1], func(spec *models.Spec) (_ *models.Data, err error) {
				if spec.Protocol.Federated {
					c.warn(federationWarning)
				}
				data, err = flags.read(c, spec, args[2])
				return data, err
			}, options)
			if errors.Is(err, unlearn.ErrEnrolmentClosed) {
				return errors.Join(err, o.Close(), unmake())
			}
			if err != nil {
				return askRegistrar(c, err, out)
			}
			keys, err := o.Keys()
			if err != nil {
				return err
			}
			describeTrust(c, gradeOf(keys))
			describeWarnings(c, o.Warnings())
			if err := files.Write(out, message, files.Secret); err != nil {
				return err
			}
			c.say("%s: commits to %s. Send it to the trainer, who alone can read it.\n", out, text.Count(data.Len(), "row"))
			return result(c, struct {
				publicKey
				written
				tableReport
				Keys     unlearn.KeyReport `json:"keys"`
				Warnings []string          `json:"warnings"`
			}{publicKey{o.Key()}, written{out}, reportOf(data), keys, o.Warnings()})
		})
	command.Long = "Commits to a table, and writes the package for the trainer.\n\n" +
		"If you come from another project, join with the table that `zkuc owner export` writes there.\n" +
		"Your original file still holds all that you had it forget."
	flags.add(command)
	trustFlags(command, &options.Trust)
	endorsementFlag(command, &endorsement)
	command.Flags().DurationVar(&options.PulseDelay, "pulse-delay", 0, "with a beacon: how long the trainer has to admit you, and must wait for a round (default 24h, at most 168h)")
	outFlag(command, &out, "the package `file` to write")
	required(command, "out")
	return command
}

// folderUndo returns what takes back the making of an owner's folder. It spares one that holds anything now.
func folderUndo(dir string) func() error {
	before, err := os.ReadDir(dir)
	missing := errors.Is(err, fs.ErrNotExist)
	if len(before) > 0 || err != nil && !missing {
		return func() error { return nil }
	}
	return func() error {
		made, err := os.ReadDir(dir)
		for _, file := range made {
			err = errors.Join(err, os.Remove(filepath.Join(dir, file.Name())))
		}
		if missing {
			err = errors.Join(err, os.Remove(dir))
		}
		return err
	}
}

func serveCommand(c *console) *cobra.Command {
	var options unlearn.ServeOptions
	command := ownerAction(c, "serve DIR --keys DIR --exchange DIR", "Take part in the next round of a federation",
		"  zkuc owner serve me --keys keys --exchange shared-folder", 1, func(o *unlearn.Owner, _ []string) error {
			options.Progress = c.begin("taking part in the round")
			options.Notice = func(message string) { c.warn("%s", message) }
			number, err := o.Serve(context.Background(), options)
			if err != nil {
				return err
			}
			c.say("Your proofs for round %d are sent. Once it is published, run `zkuc owner check`.\n", number)
			return result(c, roundNumber{number})
		})
	command.Flags().StringVar(&options.Keys, "keys", "", "a copy of the project's keys `folder`")
	command.Flags().StringVar(&options.Exchange, "exchange", "", "the `folder` that you share with the coordinator")
	trustFlags(command, &options.Trust)
	required(command, "keys", "exchange")
	return command
}
