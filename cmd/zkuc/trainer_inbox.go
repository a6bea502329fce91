package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

const manyFiles = 1 << 16

func admitCommand(c *console) *cobra.Command {
	return sizedAction(c, "admit DIR PACKAGE...", "Put owners on the ledger, and delete their packages",
		"  zkuc trainer admit trainer first.age second.age\n  zkuc trainer admit trainer inbox/", 2, manyFiles, func(t *unlearn.Trainer, args []string) error {
			in, err := openInbox(c, args)
			if err != nil {
				return err
			}
			admitted := []unlearn.OwnerReport{}
			for paths, messages := range in.batches {
				c.begin("checking the rows")
				admissions, err := t.AdmitAll(messages)
				if err != nil {
					return err
				}
				for i, a := range admissions {
					if a.Err != nil {
						in.fail(paths[i], fmt.Errorf("%s: %w", paths[i], a.Err))
					} else if in.consume(paths[i]) {
						admitted = append(admitted, a.Owner)
						c.say("Admitted owner %.12s with %s, and deleted %s. Delete any other copy of it.\n", a.Owner.Key, text.Count(a.Owner.Rows, "row"), paths[i])
					}
				}
			}
			if in.single && in.err() != nil {
				return in.err()
			}
			return errors.Join(in.err(), result(c, struct {
				Owners []unlearn.OwnerReport `json:"owners"`
				*inboxFailures
			}{admitted, in.report()}))
		})
}

// answered is the answer to one of many requests.
type answered struct {
	unlearn.Acceptance
	Request     string `json:"request"`
	ReceiptFile string `json:"receipt"`
}

type answerFunc func(message []byte) (unlearn.Acceptance, error)

func answerCommand(c *console, decline bool) *cobra.Command {
	var out string
	var days uint16
	verb, short, take := "accept", "Take requests into the next round, and write their receipts", (*unlearn.Trainer).Accept
	if decline {
		verb, short, take = "decline", "Decline a request's relabelling; its forgetting cannot be declined", (*unlearn.Trainer).Decline
	}
	example := fmt.Sprintf("  zkuc trainer %s trainer request.age -o receipt.age\n  zkuc trainer %[1]s trainer inbox/ -o receipts/", verb)
	command := sizedAction(c, verb+" DIR REQUEST... -o RECEIPT", short, example, 2, manyFiles, func(t *unlearn.Trainer, args []string) error {
		if err := spareInputs([]string{out}, args...); err != nil {
			return err
		}
		within, err := dueWithin(days)
		if err != nil {
			return err
		}
		t.DueWithin = within
		in, err := openInbox(c, args)
		if err != nil {
			return err
		}
		return answerAll(c, in, out, func(message []byte) (unlearn.Acceptance, error) { return take(t, message) })
	})
	dueFlag(command, &days)
	outFlag(command, &out, "the receipt `file` for the owner; for many requests, a folder")
	required(command, "out")
	return command
}

func answerAll(c *console, in *inbox, out string, take answerFunc) error {
	answers := []answered{}
	for _, path := range in.paths {
		a, err := files.Parse(path, unlearn.MaxMessageBytes, func(message []byte) (answered, error) {
			answer, err := take(message)
			if err != nil {
				return answered{}, err
			}
			file := out
			if !in.single { // the hash keeps an owner's second receipt from replacing her first
				file = filepath.Join(out, fmt.Sprintf("%.16s-%.8x.age", answer.Owner, sha256.Sum256(message)))
			}
			return answered{answer, path, file}, files.Write(file, answer.Receipt, files.Secret)
		})
		if err != nil {
			in.fail(path, err)
		} else if in.consume(path) {
			answers = append(answers, a)
			describeAnswer(c, a.Acceptance)
			c.say("%s is deleted. Send her %s.\n", path, a.ReceiptFile)
		}
	}
	switch {
	case !in.single:
		return errors.Join(in.err(), result(c, struct {
			Answers []answered `json:"answers"`
			*inboxFailures
		}{answers, in.report()}))
	case in.err() != nil:
		return in.err()
	}
	return result(c, answers[0].Acceptance)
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
