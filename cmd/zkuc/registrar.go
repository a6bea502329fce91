package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

const (
	maxPublicEnrolmentBytes = 256 << 20
	maxEndorsementBytes     = 1 << 10
)

func registrarCommand(c *console) *cobra.Command {
	return parent("registrar", "Vouch for the owners who enrol in a project", `  zkuc registrar init registrar
  zkuc registrar sign registrar enrolment.public -o endorsement`, registrarInitCommand(c), endorseCommand(c))
}

func registrarInitCommand(c *console) *cobra.Command {
	return c.command("init DIR", "Make a registrar's folder, and print its key", "  zkuc registrar init registrar", 1, 1, func(args []string) error {
		r, err := unlearn.NewRegistrar(args[0])
		if err != nil {
			return err
		}
		defer r.Close()
		c.say("Keep %s secret, and back it up. Put this in the project's spec:\nprotocol: {enrolment: %q}\n", args[0], r.Key())
		return result(c, publicKey{r.Key()})
	})
}

func endorseCommand(c *console) *cobra.Command {
	var out string
	command := c.command("sign DIR ENROLMENT -o FILE", "Sign an owner's public enrolment",
		"  zkuc registrar sign registrar enrolment.public -o endorsement", 2, 2, func(args []string) error {
			if err := spareInputs([]string{out}, args[1]); err != nil {
				return err
			}
			r, err := unlearn.OpenRegistrar(args[0])
			if err != nil {
				return err
			}
			defer r.Close()
			e, err := files.Parse(args[1], maxPublicEnrolmentBytes, r.Endorse)
			if err != nil {
				return err
			}
			if err := files.Write(out, e.Endorsement, files.Public); err != nil {
				return err
			}
			c.say("%s: endorses %s of owner %s in project %.16s.\n", out, text.Count(e.Owner.Rows, "row"), e.Owner.Key, e.Project)
			c.say("Send it to her only if you know that this key is hers.\n")
			return result(c, e)
		})
	outFlag(command, &out, "the endorsement `file` for the owner")
	required(command, "out")
	return command
}

func endorsementFlag(command *cobra.Command, path *string) {
	command.Flags().StringVar(path, "endorsement", "", "the registrar's answer `file`, if the project has a registrar")
}

// askRegistrar writes her public enrolment if the error asks for an endorsement, and else returns the error.
func askRegistrar(c *console, err error, out string) error {
	var unendorsed *unlearn.Unendorsed
	if !errors.As(err, &unendorsed) {
		return err
	}
	if err := files.Write(out, unendorsed.Enrolment, files.Public); err != nil {
		return err
	}
	c.say("%s: is your public enrolment, and not yet the package. Send it to the project's registrar.\n", out)
	c.say("Then run this command again, with --endorsement and the registrar's answer.\n")
	return result(c, struct {
		written
		ForRegistrar bool `json:"for_registrar"`
	}{written{out}, true})
}
