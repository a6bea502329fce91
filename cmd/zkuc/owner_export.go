package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

func ownerExportCommand(c *console) *cobra.Command {
	var out string
	var command *cobra.Command
	command = ownerAction(c, "export DIR -o FILE", "Write your rows as they now stand, without what you forgot",
		"  zkuc owner export me -o current.csv", 1, func(o *unlearn.Owner, _ []string) error {
			if err := checkCopyPlace(out, command.Flags().Arg(0)); err != nil {
				return err
			}
			table, err := o.Export(context.Background())
			if err != nil {
				return err
			}
			if err := files.Write(out, table.CSV, files.Secret); err != nil {
				return err
			}
			describeExport(c, out, table)
			return result(c, struct {
				written
				*unlearn.ExportedTable
			}{written{out}, table})
		})
	command.Long = "Writes your rows as CSV, without the rows and cells that you have forgotten or asked to forget, and with\n" +
		"their present labels. Join a new project with this file: your original one would bring all that back."
	outFlag(command, &out, "the secret CSV `file` to write")
	required(command, "out")
	return command
}

func describeExport(c *console, out string, t *unlearn.ExportedTable) {
	c.say("%s: %s after %s, without any that was dropped. A forgotten cell is empty.\n",
		out, text.Count(t.Rows, "row"), text.Count(t.Rounds, "round"))
	if t.PendingRows+t.PendingCells > 0 {
		c.say("It also leaves out what you have asked to forget, and no round has yet: %s and %s.\n",
			text.Count(t.PendingRows, "row"), text.Count(t.PendingCells, "cell"))
	}
	c.say("It is a copy, which later requests do not change. Keep it secret.\n")
	if t.PendingLabels > 0 {
		c.warn("it has the present label for %s whose relabelling is pending; export again after the round", text.Count(t.PendingLabels, "row"))
	}
	if t.Offered > 0 {
		c.warn("it leaves out %s that you added and the trainer has not admitted", text.Count(t.Offered, "row"))
	}
	if t.WithoutID > 0 {
		c.warn("this folder has no id for %s", text.Count(t.WithoutID, "row"))
	}
}
