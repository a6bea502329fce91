package audit

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Warnings says what a pass does not rule out in a project, apart from its keys.
func Warnings(l *ledger.Ledger) []string {
	all := []string{}
	masks := l.Spec.Masks
	if !slices.Contains(masks, models.SampleMask) && !slices.Contains(masks, models.FeatureMask) {
		all = append(all, "the spec has no sample or feature mask, so nobody can ever have anything forgotten in this project; for that, start one with `masks: [feature, sample]`")
	}
	if warning := enrolmentWarning(l); warning != "" {
		all = append(all, warning)
	}
	if l.Genesis.IsKeyless() && len(LateEnrolments(l)) > 0 {
		all = append(all, "the trainer decides which enrolments come before the first round and which after, and so may have chosen among schedules")
	}
	if l.Genesis.IsKeyless() && l.Spec.Protocol.Amendments {
		all = append(all, amendmentWarning(l))
	}
	if len(l.Dismissed) > 0 {
		all = append(all, fmt.Sprintf("the trainer dismissed %s, which changes the schedule, and so may have been a way to choose it", text.Count(len(l.Dismissed), "owner")))
	}
	return all
}

func enrolmentWarning(l *ledger.Ledger) string {
	late, rows := LateEnrolments(l), 0
	for _, e := range late {
		rows += e.Rows
	}
	switch {
	case l.Genesis.IsKeyless() && l.Spec.Enrolment.Open:
		return "enrolment is open, so a trainer can enrol a copy of a forgotten row under a false name; added since the first round: " +
			text.Count(rows, "row")
	case len(late) == 0:
		return ""
	case l.Spec.Enrolment.Registrar != nil:
		return fmt.Sprintf("the registrar let in %s after the first round; with its help, a trainer can bring forgotten rows back under a false name",
			text.Count(rows, "row"))
	}
	return fmt.Sprintf("%s enrolled %s after the first round; a trainer can do that under a false name, to bring forgotten rows back or to try many schedules, and no ledger rules it out",
		text.Count(len(late), "owner"), text.Count(rows, "row"))
}
