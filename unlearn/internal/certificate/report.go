package certificate

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// State is where a certificate stands.
type State string

// The states.
const (
	Pending State = "pending"
	Erased  State = "erased"
	Overdue State = "overdue"
	Broken  State = "broken"
)

// Limits says what no certificate can show, each as the end of a sentence that starts "It cannot show".
func Limits() []string {
	return []string{
		"that the table has no second copy of your data, under your id or another, or among rows that were added later",
		"that the company kept no copy of your data, or of an earlier model, outside this ledger",
		"that the model in use is the proved one, unless its predictions come with proofs",
		"that this row was yours alone, if someone else has exactly the same values",
		"your numbers exactly: they appear as they were rounded for training",
	}
}

// Report is a certificate, judged.
type Report struct {
	State State `json:"state"`
	// Summary says it to the customer in a few sentences.
	Summary string    `json:"summary"`
	ID      string    `json:"id,omitempty"`
	Round   int       `json:"round"`
	Due     time.Time `json:"due,omitzero"`
	// Rows is empty unless the ledger bears out her values.
	Rows []RowReport `json:"rows"`
	// CannotShow is [Limits].
	CannotShow []string `json:"cannot_show"`
}

// RowReport is one of her rows.
type RowReport struct {
	// Trained is false if the row was enrolled, and no round before the promised one has used it.
	Trained bool   `json:"trained"`
	Dropped bool   `json:"dropped"`
	Cells   []Cell `json:"cells"`
}

// Cell is a value as it was stored, in the data's own units, and what was promised for it.
type Cell struct {
	Column string `json:"column"`
	Value  string `json:"value"`
	// Fate is "forgotten", "kept", or for a label "changed", and then To is the new one.
	Fate string `json:"fate"`
	To   string `json:"to,omitempty"`
}

const kept, forgotten, changed = "kept", "forgotten", "changed"

func isKnown(row models.Row, column int) bool {
	known := row.Masks[models.FeatureMask]
	return !row.Absent && (known == nil || known[column])
}

// describeRow leaves out the cells that were empty or forgotten before.
func describeRow(s *keyless.Scheme, r Row, trained bool) RowReport {
	spec, before, after := s.Spec, s.DecodeRow(r.Before.Cells), s.DecodeRow(r.After.Cells)
	row := RowReport{Trained: trained, Dropped: after.Absent}
	if before.Absent {
		return row
	}
	for column, value := range spec.DescribeFeatures(before.Features) {
		cell := Cell{Column: spec.Features[column].Name, Value: value, Fate: forgotten}
		if isKnown(after, column) {
			cell.Fate = kept
		}
		if isKnown(before, column) {
			row.Cells = append(row.Cells, cell)
		}
	}
	label := Cell{Column: spec.Labels[0].Name, Value: spec.DescribeOutputs(before.Labels), Fate: kept}
	if len(spec.Labels) > 1 {
		label.Column = "labels"
	}
	switch {
	case after.Absent:
		label.Fate = forgotten
	case !slices.Equal(before.Labels, after.Labels):
		label.Fate, label.To = changed, spec.DescribeOutputs(after.Labels)
	}
	row.Cells = append(row.Cells, label)
	return row
}

func (r RowReport) has(fate string) bool {
	return slices.ContainsFunc(r.Cells, func(c Cell) bool { return c.Fate == fate })
}

func (r RowReport) changes() bool { return r.has(forgotten) || r.has(changed) }

func (r *Report) has(fate string) bool {
	return slices.ContainsFunc(r.Rows, func(row RowReport) bool { return row.has(fate) })
}

func (r *Report) history() string {
	if slices.ContainsFunc(r.Rows, func(row RowReport) bool { return row.Trained }) {
		return "These values of yours were in the training set."
	}
	return "These values of yours were in the training set, and no model had been trained on them yet."
}

func (r *Report) promise() string {
	switch {
	case len(r.Rows) == 0:
		return "to meet your request"
	case r.has(changed) && r.has(forgotten):
		return "to forget some of them and correct your label"
	case r.has(changed):
		return "to correct your label"
	case r.has(kept):
		return "to forget some of them"
	}
	return "to forget them"
}

// outcome vouches for later rounds only in what is forgotten, since a label can be changed again.
func (r *Report) outcome() string {
	var sentences []string
	if r.has(forgotten) {
		gone := "They are gone"
		if r.has(kept) || r.has(changed) {
			gone = "Those marked as forgotten are gone"
		}
		sentences = append(sentences, fmt.Sprintf("%s since round %d. Its model, and every later one, was trained without them.", gone, r.Round))
	}
	if r.has(changed) {
		sentences = append(sentences, fmt.Sprintf("Round %d corrected your label, and trained with the new one. A later round can change it again.", r.Round))
	}
	return strings.Join(sentences, " ")
}
