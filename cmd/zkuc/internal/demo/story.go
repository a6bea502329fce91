package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// ownRequest gives each owner one kind of request, as far as the spec's masks allow.
func (d *Demo) ownRequest(data *models.Data) (*models.Data, error) {
	has := func(mask string) bool { return slices.Contains(d.Spec.Masks, mask) }
	second, _ := d.share(1)
	third, _ := d.share(2)
	request := "forget:\n"
	if has(models.SampleMask) || has(models.FeatureMask) {
		request += fmt.Sprintf("  - rows: [1, %d]\n", min(3, second))
	} else {
		request = "forget: []\n"
	}
	if has(models.FeatureMask) {
		request += fmt.Sprintf("  - {rows: [%d], features: [%q]}\n", second+1, d.Spec.Features[min(1, len(d.Spec.Features)-1)].Name)
	}
	if row := data.Rows[third]; has(models.ClassMask) && !row.Absent {
		change := fmt.Sprintf("%s: [%q]", []string{"set", "clear"}[int(row.Labels[0])], d.Spec.Labels[0].Name)
		if classes := d.Spec.Labels[0].Categories; classes != nil {
			change = "to: " + strconv.Quote(classes[(slices.Index(classes, d.Spec.DescribeOutputs(row.Labels))+1)%len(classes)])
		}
		request += fmt.Sprintf("relabel:\n  - {rows: [%d], %s}\n", third+1, change)
	}
	return data.ParseRequest("the demo's request", []byte(request))
}

func (d *Demo) round(ctx context.Context, r *Result) error {
	number, rows, verb := len(r.Rounds)+1, d.Data.Rows, "trained a model"
	if number > 1 {
		rows, verb = d.Masked.Rows, "applied the requests, trained again from the start"
	}
	start := time.Now()
	result, err := d.runRound(ctx, d.Stage(fmt.Sprint("round ", number)))
	if err != nil {
		return err
	}
	seconds := time.Since(start).Seconds()
	r.Rounds, r.RoundSeconds = append(r.Rounds, result), append(r.RoundSeconds, seconds)
	d.Say("\nRound %d: the trainer %s, and published %s (%.1f s).\n", number, verb, text.Count(result.Proofs, "proof"), seconds)
	weights, err := d.trainer.Weights()
	if err != nil {
		return err
	}
	l, err := models.New(d.Spec, models.Options{})
	if err != nil {
		return err
	}
	predictions, err := l.Predict(rows, weights...)
	if err != nil {
		return err
	}
	if score, measure, undefined := golden.Score(d.Spec, rows, predictions); undefined == nil {
		r.Scores, r.Measure = append(r.Scores, score), measure
		d.Say("  The model, which stays secret, has an %s of %.3f on its rows.\n", measure, score)
	}
	if len(result.Flags) > 0 {
		d.Say("  Flagged as close to a forgotten row: %s.\n", text.Count(len(result.Flags), "row"))
	}
	return nil
}

func (d *Demo) ask(ctx context.Context, r *Result) error {
	d.Say("\nThe owners signed requests, which only the trainer can read:\n")
	for i, o := range d.owners {
		from, _ := d.share(i)
		draft, err := o.Draft(ctx, unlearn.DraftOptions{Mask: func(own *models.Data) (*models.Data, error) {
			for j := range own.Rows {
				own.Rows[j].Masks = d.Masked.Rows[from+j].Masks
			}
			return own, nil
		}})
		if errors.Is(err, unlearn.ErrNoChange) {
			r.Changes = append(r.Changes, []unlearn.Change{})
			d.Say("  Owner %d asked for nothing.\n", i+1)
			continue
		} else if err != nil {
			return err
		}
		r.Changes = append(r.Changes, draft.Changes)
		d.Say("  Owner %d:\n%s", i+1, Describe(draft.Changes, "    ", 5))
		if err := d.deliver(ctx, o, draft); err != nil {
			return err
		}
	}
	return nil
}

func (d *Demo) deliver(ctx context.Context, o *unlearn.Owner, draft *unlearn.Draft) error {
	message, err := draft.Sign()
	if err != nil || d.Spec.Protocol.Federated {
		return err
	}
	answer, err := d.trainer.Accept(message)
	if err != nil {
		return err
	}
	_, err = o.Check(ctx, answer.Receipt)
	return err
}

// Describe puts changes into words, one line each, up to a limit.
func Describe(changes []unlearn.Change, indent string, limit int) text.Lines {
	var out strings.Builder
	for _, c := range changes[:min(len(changes), limit)] {
		var cells, actions []string
		for _, cell := range c.Forgotten[:min(len(c.Forgotten), 6)] {
			cells = append(cells, cell.Column+" = "+cell.Value)
		}
		if hidden := len(c.Forgotten) - len(cells); hidden > 0 {
			cells = append(cells, fmt.Sprintf("and %d more", hidden))
		}
		if c.Dropped {
			actions = append(actions, "forget the whole row ("+strings.Join(cells, ", ")+")")
		} else if cells != nil {
			actions = append(actions, "forget "+strings.Join(cells, ", "))
		}
		if c.From != "" {
			actions = append(actions, "relabel from "+c.From+" to "+c.To)
		}
		row := fmt.Sprint("row ", c.Row)
		if c.ID != "" {
			row += " (" + c.ID + ")"
		}
		out.WriteString(text.Sprintf("%s%s: %s\n", indent, row, strings.Join(actions, "; ")))
	}
	if len(changes) > limit {
		fmt.Fprintf(&out, "%sand %s\n", indent, text.Count(len(changes)-limit, "more row"))
	}
	return text.Lines(out.String())
}

func (d *Demo) check(ctx context.Context, _ *Result) error {
	for _, o := range d.owners {
		confirmation, err := o.Confirm(ctx)
		if err != nil {
			return err
		}
		if _, err := d.trainer.AddConfirmation(confirmation); err != nil {
			return err
		}
	}
	d.Say("  It then erased the old rows and the old model.\n\nEach owner checked from her own files and the ledger that her request took effect, and countersigned.\n")
	return nil
}

func (d *Demo) audit(ctx context.Context, r *Result) error {
	start := time.Now()
	if _, err := unlearn.Audit(ctx, r.Ledger, unlearn.AuditOptions{Trust: d.trust(), RequireConfirmations: true}); err != nil {
		return err
	}
	r.Valid, r.AuditSeconds = true, time.Since(start).Seconds()
	d.Say(`
The audit passed (%.2f s). From the ledger alone, it shows that:
  - each model was trained from the public start on exactly the owners' rows,
  - the rows changed only as their owners signed, and what was forgotten took no part.
It does not show the data, the model, or who asked for what.
Not proved: that the trainer kept no copy.
`, r.AuditSeconds)
	trustFlag := ""
	if d.hasKeys() {
		d.Say("And these are development keys, with which whoever made them could forge proofs.\n")
		trustFlag = " --allow-dev-keys"
	}
	d.Say("\nAudit it yourself:  zkuc audit %s%s\n", r.Ledger, trustFlag)
	return nil
}
