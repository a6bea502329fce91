package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/scoring"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/unlearn"
)

type scoreFlags struct {
	tableFlags
	html string
}

// scoreCommand serves any role whose folder is a trainer's.
func scoreCommand(c *console, role string) *cobra.Command {
	var f scoreFlags
	example := fmt.Sprintf("  zkuc %[1]s score %[1]s held-out.csv\n  zkuc %[1]s score %[1]s held-out.csv --html scores.html", role)
	command := trainerAction(c, "score DIR TABLE", "Score the latest model on a table with labels", example, 2, 2,
		func(t *unlearn.Trainer, args []string) error { return f.score(c, t, args[0]) })
	f.add(command)
	command.Flags().StringVar(&f.html, "html", "", "write the scores to this `file`")
	return command
}

func (f *scoreFlags) score(c *console, t *unlearn.Trainer, path string) error {
	if err := spareInputs([]string{f.html}, path); err != nil {
		return err
	}
	m, err := latestModel(t)
	if err != nil {
		return err
	}
	data, heldOut, err := f.openScored(c, m.learner.Spec(), path)
	if err != nil {
		return err
	}
	c.begin("scoring")
	scores, err := scoring.Model(m.learner, data, m.weights...)
	if err != nil {
		return err
	}
	c.say("%s: %s\n", m.learner.Spec().Name, m.title())
	if scores.Score != nil {
		c.say("%s on %s: %.4f\n", scores.Measure, path, *scores.Score)
	} else {
		c.say("no score on %s: %s\n", path, scores.Unscored)
	}
	describeScores(c, scores)
	warnings := append([]string{}, scores.Warnings()...)
	describeWarnings(c, warnings)
	if err := f.savePage(m, heldOut, scores); err != nil {
		return err
	}
	return result(c, struct {
		modelOrigin
		*scoring.Report
		HeldOut  *heldOutReport `json:"held_out"`
		Warnings []string       `json:"warnings"`
	}{m.modelOrigin, scores, heldOut, warnings})
}

func (f *scoreFlags) savePage(m *provedModel, heldOut *heldOutReport, scores *scoring.Report) error {
	if f.html == "" {
		return nil
	}
	notes := append([]string{
		fmt.Sprintf("This is %s.", m.title()),
		fmt.Sprintf("The scores are on a table of %s. Any that were in training flatter the model.", text.Count(heldOut.Rows, "row")),
	}, heldOut.adjustments()...)
	page, err := report.Scores(m.learner.Spec(), notes, scores)
	if err != nil {
		return err
	}
	return files.Write(f.html, page, files.Public)
}
