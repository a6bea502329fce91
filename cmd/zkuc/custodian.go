package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func custodianCommand(c *console) *cobra.Command {
	const role = "custodian"
	command := parent(role, "Train on your own table, forget customers, and give them certificates", `  zkuc custodian init company spec.yaml table.csv --ledger ledger
  zkuc custodian forget company --id 1234 -o 1234.certificate
  zkuc custodian round company`, custodianInitCommand(c), custodianAddCommand(c), forgetCommand(c), custodianRoundCommand(c),
		custodianStatusCommand(c), amendCommand(c, role), exportModelCommand(c, role), scoreCommand(c, role))
	command.Long = "A custodian is the trainer and the only owner in one folder: a company with a table of customers.\nSee docs/custodian.md."
	return command
}

// custodianAction gets the open folder, and the arguments after it.
func custodianAction(c *console, use, short, example string, least, most int, run func(k *unlearn.Custodian, args []string) error) *cobra.Command {
	return c.command(use, short, example, least, most, func(args []string) error {
		k, err := unlearn.OpenCustodian(args[0])
		if err != nil {
			return err
		}
		defer k.Close()
		return run(k, args[1:])
	})
}

func custodianInitCommand(c *console) *cobra.Command {
	var flags tableFlags
	var ledger string
	command := c.command("init DIR SPEC TABLE --ledger DIR", "Start a project, and enrol your table",
		"  zkuc custodian init company spec.yaml table.csv --ledger ledger", 3, 3, func(args []string) error {
			spec, err := models.LoadSpec(args[1])
			if err != nil {
				return err
			}
			data, err := flags.open(c, spec, args[2])
			if err != nil {
				return err
			}
			c.begin("committing to the rows")
			k, err := unlearn.StartCustodian(args[0], ledger, spec, data)
			if err != nil {
				return err
			}
			defer k.Close()
			s, err := k.Status()
			if err != nil {
				return err
			}
			c.say("Project %.16s has started with %s. Publish %s, and keep %s secret.\n", s.Project, text.Count(data.Len(), "row"), ledger, args[0])
			c.say("Next, run `zkuc custodian round %s`.\n", args[0])
			describeWarnings(c, s.Warnings)
			warnOfMissingIDs(c, s)
			return result(c, struct {
				unlearn.CustodianStatus
				tableReport
			}{s, reportOf(data)})
		})
	flags.add(command)
	command.Flags().StringVar(&ledger, "ledger", "", "a new `folder` for the public ledger")
	required(command, "ledger")
	return command
}

func warnOfMissingIDs(c *console, s unlearn.CustodianStatus) {
	if s.WithoutID > 0 {
		c.warn("no id finds %s; only a request file can name them, by number. The spec's data.id names the column of ids", text.Count(s.WithoutID, "row"))
	}
}

func custodianAddCommand(c *console) *cobra.Command {
	var flags tableFlags
	command := custodianAction(c, "add DIR TABLE", "Enrol more rows", "  zkuc custodian add company new.csv", 2, 2, func(k *unlearn.Custodian, args []string) error {
		data, err := flags.open(c, k.Spec(), args[0])
		if err != nil {
			return err
		}
		c.begin("committing to the rows")
		first, err := k.Add(data)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		s, err := k.Status()
		if err != nil {
			return err
		}
		c.say("Added %s, from number %d on. The next round trains on them.\n", text.Count(data.Len(), "row"), first)
		warnOfMissingIDs(c, s)
		return result(c, struct {
			FirstRow int `json:"first_row"`
			tableReport
		}{first, reportOf(data)})
	})
	command.Long = "Enrols the rows of a table, which must hold only new ones. The folder keeps no trace of a forgotten row,\nso it cannot tell if one comes back: take those out of your own table too."
	flags.add(command)
	return command
}

func custodianRoundCommand(c *console) *cobra.Command {
	var flags roundFlags
	var ifNeeded bool
	command := custodianAction(c, "round DIR", "Forget what was promised, retrain, prove it, and erase what came before", `  zkuc custodian round company
  zkuc custodian round company --if-needed`, 1, 1, func(k *unlearn.Custodian, _ []string) error {
		s, err := k.Status()
		if err != nil {
			return err
		}
		if ifNeeded && !s.NeedsRound {
			c.say("Nothing waits for a round.\n")
			return result(c, struct {
				Skipped bool `json:"skipped"`
			}{true})
		}
		return flags.run(c, k.Round)
	})
	flags.add(command)
	command.Flags().BoolVar(&ifNeeded, "if-needed", false, "do nothing unless a certificate, new rows or an amendment wait; the ledger then shows when they do")
	return command
}

func custodianStatusCommand(c *console) *cobra.Command {
	return custodianAction(c, "status DIR", "Show the project, and what waits for the next round", "  zkuc custodian status company", 1, 1, func(k *unlearn.Custodian, _ []string) error {
		s, err := k.Status()
		if err != nil {
			return err
		}
		describeLedger(c, s.Report)
		c.say("The folder holds %s.\n", text.Count(s.Held, "row"))
		c.say("Waiting for a round: %s with a certificate, and %s.\n", text.Count(s.Promised, "row"), text.Count(s.New, "new row"))
		describeNextRound(c, s.TrainerStatus, "certificate")
		warnOfMissingIDs(c, s)
		return result(c, s)
	})
}
