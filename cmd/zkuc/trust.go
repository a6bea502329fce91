package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/unlearn"
)

// trustFlags is for a command that judges a ledger's keys.
func trustFlags(command *cobra.Command, t *unlearn.Trust) {
	confirmFlags(command, t)
	flags := command.Flags()
	flags.BoolVar(&t.AllowDevKeys, "allow-dev-keys", false, "accept keys that are not confirmed, with which the trainer could forge proofs")
	flags.StringVar(&t.Cache, "cache", userFolder(os.UserCacheDir, "confirmed"), "the `folder` that remembers confirmed keys")
}

func confirmFlags(command *cobra.Command, t *unlearn.Trust) {
	command.Flags().StringVar(&t.PowersOfTau, "ptau", "", "confirm the keys against this powers-of-tau `file`")
	command.Flags().StringVar(&t.Transcript, "transcript", "", "and, for Groth16, this ceremony's `file`")
	levelFlags(command, t)
}

func levelFlags(command *cobra.Command, t *unlearn.Trust) {
	const usage = "the `receipt` of your turn in the Groth16 ceremony, or of one that you trust; may be repeated"
	command.Flags().Func("contribution", usage, func(receipt string) error {
		if receipt == "" {
			return errors.New("the receipt is empty")
		}
		t.Contributions = strings.TrimPrefix(t.Contributions+","+receipt, ",")
		return nil
	})
	command.Flags().BoolVar(&t.Strict, "strict", false, "fail unless the trust level is green")
}

// describeTrust gives the level, and warns of each reason why it is not green.
// gradeOf keeps what the command prints of a ledger's keys.
func gradeOf(r unlearn.KeyReport) keytrust.Report {
	return keytrust.Report{Level: r.Level, RestsOn: r.RestsOn, Warnings: r.Warnings}
}

func describeTrust(c *console, r keytrust.Report) {
	c.say("Trust level: %s. This rests on %s.\n", r.Level, r.RestsOn)
	for _, warning := range r.Warnings {
		c.warn("%s", warning)
	}
}

// judgeTrust describes the level of a check that passed, and refuses if --strict is not met.
func judgeTrust(c *console, r keytrust.Report, t unlearn.Trust) error {
	describeTrust(c, r)
	if t.Strict {
		return r.RequireGreen()
	}
	return nil
}
