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
	if late := LateEnrolments(l); len(late) > 0 {
		rows := 0
		for _, e := range late {
			rows += e.Rows
		}
		all = append(all, fmt.Sprintf("%s enrolled %s after the first round; a trainer can do that under a false name, to bring forgotten rows back or to try many schedules, and no ledger rules it out",
			text.Count(len(late), "owner"), text.Count(rows, "row")))
	}
	if len(l.Dismissed) > 0 {
		all = append(all, fmt.Sprintf("the trainer dismissed %s, which changes the schedule, and so may have been a way to choose it", text.Count(len(l.Dismissed), "owner")))
	}
	return all
}
