package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

func amendCommand(c *console, role string) *cobra.Command {
	example := fmt.Sprintf("  zkuc %s amend %[1]s spec.yaml", role)
	command := sizedAction(c, "amend DIR SPEC", "Change the model or its training, in public", example, 2, 2, func(t *unlearn.Trainer, args []string) error {
		spec, err := models.LoadSpec(args[0])
		if err != nil {
			return err
		}
		c.begin("compiling")
		amendment, err := t.Amend(spec)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		describeAmendments(c, amendment)
		c.say("It is on the ledger. The next round trains from the start, and until then the last model serves.\n")
		return result(c, amendment)
	})
	command.Long = "Takes the project's spec with other keys under model or training, if its protocol.amendments is true.\nThe rows and all that was forgotten stay. Every audit lists the change."
	return command
}

func describeAmendments(c *console, amendments ...unlearn.Amendment) {
	for _, a := range amendments {
		c.say("Amended before round %d: %s.\n", a.AfterRound+1, cmp.Or(strings.Join(a.Changes, ", "), "no setting"))
	}
}
