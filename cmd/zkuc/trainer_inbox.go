package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

// consume deletes a message once it is stored. It is encrypted to a key that lasts, so a copy left
// behind would defeat the erasure.
func consume[T any](path string, store func([]byte) (T, error)) (T, error) {
	stored, err := files.Parse(path, unlearn.MaxMessageBytes, store)
	if err == nil {
		err = files.Describe(path, "is stored, but cannot be deleted; delete it yourself", files.Remove(path))
	}
	return stored, err
}

const manyFiles = 1 << 16

func admitCommand(c *console) *cobra.Command {
	return sizedAction(c, "admit DIR PACKAGE...", "Put owners on the ledger, and delete their packages",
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
	var days uint16
	verb, short, take := "accept", "Take a request into the next round, and write its receipt", (*unlearn.Trainer).Accept
	if decline {
		verb, short, take = "decline", "Decline a request's relabelling; its forgetting cannot be declined", (*unlearn.Trainer).Decline
	}
	command := sizedAction(c, verb+" DIR REQUEST -o RECEIPT", short, "  zkuc trainer "+verb+" trainer request.age -o receipt.age", 2, 2, func(t *unlearn.Trainer, args []string) error {
		if err := spareInputs([]string{out}, args[0]); err != nil {
			return err
		}
		if days < 1 || days > 365 {
			return errors.New("--due-days must be from 1 to 365")
		}
		t.DueWithin = time.Duration(days) * 24 * time.Hour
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
		describeAnswer(c, answer)
		c.say("%s is deleted. Send her %s.\n", args[0], out)
		return result(c, answer)
	})
	command.Flags().Uint16Var(&days, "due-days", 30, "promise the round within this many days")
	outFlag(command, &out, "the receipt `file` for the owner")
	required(command, "out")
	return command
}

func describeAnswer(c *console, answer unlearn.Acceptance) {
	if answer.Round == 0 {
		c.say("Owner %.12s asks for no change, so nothing is promised.\n", answer.Owner)
		return
	}
	c.say("Round %d will apply owner %.12s's request.\n", answer.Round, answer.Owner)
	if !answer.Due.IsZero() {
		c.say("The receipt promises that round by %s.\n", answer.Due.Format(time.RFC3339))
	}
	if answer.Declined != "" {
		c.say("Its relabelling is left out: %s.\n", answer.Declined)
	}
}

func dismissCommand(c *console) *cobra.Command {
	command := trainerAction(c, "dismiss DIR OWNER", "Take an owner off the ledger before any round has used her rows",
		"  zkuc trainer dismiss trainer 3fa85f6457174562", 2, 2, func(t *unlearn.Trainer, args []string) error {
			owner, err := t.Dismiss(args[0])
			if err != nil {
				return err
			}
			c.say("Dismissed owner %.12s, and erased her %s.\n", owner.Key, text.Count(owner.Rows, "row"))
			return result(c, owner)
		})
	command.Long = "The way on when an enrolment keeps a round from running. OWNER is her key, or its first 12 digits.\nEvery audit lists the dismissal, and the first release of zkuc cannot read a ledger that has one."
	return command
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
