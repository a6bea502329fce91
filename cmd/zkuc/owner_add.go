package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func addCommand(c *console) *cobra.Command {
	var flags tableFlags
	var options unlearn.AddOptions
	var out, endorsement string
	command := ownerAction(c, "add DIR DATA -o FILE", "Commit to more rows under the same key, and write their package",
		"  zkuc owner add me more.csv -o addition.age", 2, func(o *unlearn.Owner, args []string) error {
			if err := spareInputs([]string{out}, args[0], endorsement); err != nil {
				return err
			}
			signature, err := readOptional(endorsement, maxEndorsementBytes)
			if err != nil {
				return err
			}
			options.Endorsement = string(signature)
			var data *models.Data
			message, err := o.Add(context.Background(), func(spec *models.Spec) (_ *models.Data, err error) {
				data, err = flags.read(c, spec, args[0])
				return data, err
			}, options)
			if err != nil {
				return askRegistrar(c, err, out)
			}
			describeWarnings(c, o.Warnings())
			if err := files.Write(out, message, files.Secret); err != nil {
				return err
			}
			c.say("%s: commits to %s. Send it to the trainer, and back up your folder again.\n", out, text.Count(data.Len(), "row"))
			c.say("Once it is admitted, your row numbers run on through these rows.\n")
			return result(c, struct {
				publicKey
				written
				tableReport
				Warnings []string `json:"warnings"`
			}{publicKey{o.Key()}, written{out}, reportOf(data), o.Warnings()})
		})
	command.Args = cobra.ExactArgs(2)
	flags.add(command)
	endorsementFlag(command, &endorsement)
	command.Flags().DurationVar(&options.PulseDelay, "pulse-delay", 0, "with a beacon: how long the trainer has to admit the rows (default 24h, at most 168h)")
	outFlag(command, &out, "the package `file` to write")
	required(command, "out")
	return command
}
