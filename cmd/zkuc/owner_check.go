package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/demo"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn"
)

func ownerCheckCommand(c *console) *cobra.Command {
	var path string
	var strict bool
	command := ownerAction(c, "check DIR", "Check on the ledger that your requests took effect", `  zkuc owner check me
  zkuc owner check me --receipt receipt.age`, 1, func(o *unlearn.Owner, _ []string) error {
		receipt, err := readOptional(path, unlearn.MaxMessageBytes)
		if err != nil {
			return err
		}
		s, err := o.Check(context.Background(), receipt)
		if s == nil {
			return err
		}
		describeOwner(c, s, err == nil)
		describeWarnings(c, s.Warnings)
		if err == nil {
			describeTrust(c, gradeOf(s.Keys))
		}
		if err == nil && strict {
			err = errors.Join(gradeOf(s.Keys).RequireGreen(), refuseLateEnrolments(s))
		}
		return errors.Join(err, result(c, struct {
			outcome
			*unlearn.OwnerStatus
		}{outcomeOf(err), s}))
	})
	command.Flags().StringVar(&path, "receipt", "", "first store this receipt `file` from the trainer")
	command.Flags().BoolVar(&strict, "strict", false, "fail unless the keys are fully trusted, and nobody has enrolled since your first request")
	return command
}

func refuseLateEnrolments(s *unlearn.OwnerStatus) error {
	for _, e := range s.LateEnrolments {
		if e.AfterRequest {
			return verdict.Refusef("owner %.12s enrolled after your request, which --strict does not accept", e.Owner)
		}
	}
	return nil
}

func describeOwner(c *console, s *unlearn.OwnerStatus, passed bool) {
	switch {
	case s.Dismissed:
		c.say("The trainer dismissed you before any round used your rows. To take part, join from a new folder.\n")
		return
	case !s.Enrolled:
		c.say("The trainer has not admitted you yet.\n")
		return
	}
	c.say("After %s, of your %s: %d dropped, and %s masked in the rest.\n", text.Count(s.Rounds, "round"), text.Count(s.Rows, "row"), len(s.Dropped), text.Count(s.MaskedCells, "cell"))
	if len(s.Dropped) == s.Rows {
		c.say("None of your rows is left in training.\n")
	} else if s.LostBlocks > 0 {
		c.say("That leaves out what happened to %s after this folder was last up to date.\n", text.Count(s.LostBlocks, "block"))
	}
	switch {
	case s.LostBlocks > 0 && !passed:
	case len(s.Pending) > 0:
		c.say("Not yet in effect:\n")
		c.say("%s", demo.Describe(s.Pending, "  ", shownChanges))
	case len(s.Mislabelled) > 0:
		c.say("Your forgetting has taken effect.\n")
	case s.Relabelling == "pending":
		c.say("The next round can still apply a relabelling that you retracted; check again after it.\n")
	case s.Requests > 0 && passed:
		c.say("Everything that you asked for has taken effect.\n")
	}
	if len(s.Mislabelled) > 0 {
		c.say("These labels are not as you last asked. A relabelling was declined or came too late, or one that you retracted was applied. Ask again:\n")
		c.say("%s", demo.Describe(s.Mislabelled, "  ", shownChanges))
	}
	describeReceipts(c, s)
	describeFlags(c, "The rounds so far flagged", s.Flags)
	if len(s.Flags) > 0 {
		c.say("To forget them, run `zkuc owner request --flagged`.\n")
	}
	describeSeenEnrolments(c, s.LateEnrolments)
}

// describeReceipts leaves out those that are settled.
func describeReceipts(c *console, s *unlearn.OwnerStatus) {
	for _, r := range s.Receipts {
		switch {
		case r.State == "pending" && !r.Due.IsZero():
			c.say("The trainer promised round %d by %s.\n", r.Round, r.Due.Format(time.RFC3339))
		case r.State == "overdue" || r.State == "broken":
			c.say("The receipt for round %d is %s: %s\n", r.Round, r.State, r.File)
		}
	}
	if s.Receipt != "" {
		c.say("The trainer's receipt is kept in %s.\n", s.Receipt)
	}
}

func describeSeenEnrolments(c *console, late []unlearn.SeenEnrolment) {
	if len(late) == 0 {
		return
	}
	c.say("%s enrolled late:\n", text.Count(len(late), "owner"))
	for _, e := range late[:min(len(late), shownChanges)] {
		line := lateLine(e.LateEnrolment)
		if e.AfterRequest {
			line += ", after a request of yours"
		}
		if e.Witnessed {
			line += "; you saw it before its pulse, so it did not choose the schedule"
		}
		c.say("  %s\n", line)
	}
	if len(late) > shownChanges {
		c.say("  and %d more; --json lists all\n", len(late)-shownChanges)
	}
}

func lateLine(e unlearn.LateEnrolment) string {
	when := fmt.Sprintf("after round %d", e.AfterRound)
	if e.AfterRound == 0 {
		when = "before round 1"
	}
	return fmt.Sprintf("owner %.12s with %s, %s", e.Owner, text.Count(e.Rows, "row"), when)
}
