package unlearn

import (
	"context"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// ExportedTable is her rows as they now stand.
type ExportedTable struct {
	// CSV is secret. Under the project's spec it is read as exactly the values that are stored.
	CSV []byte `json:"-"`
	// Rows counts those in it, after so many Rounds. WithoutID counts those of them that lack the
	// id which the spec names, as rows do that the trainer restored to an old backup.
	Rows      int `json:"rows"`
	Rounds    int `json:"rounds"`
	WithoutID int `json:"rows_without_id"`
	// Dropped counts the rows that are left out because they take no part in training.
	Dropped int `json:"dropped_rows"`
	// PendingRows and PendingCells count what is left out because she has asked to forget it, though no
	// round has yet. PendingLabels counts the rows that keep a label which she has asked to change.
	PendingRows   int `json:"pending_rows"`
	PendingCells  int `json:"pending_cells"`
	PendingLabels int `json:"pending_labels"`
	// Offered counts the rows that are left out because the trainer has not admitted them.
	Offered int `json:"offered_rows"`
}

// Export returns her rows without all that she has forgotten or asked to forget, and with their present
// labels. Joining another project with it revives nothing, as her original file would.
func (o *Owner) Export(ctx context.Context) (*ExportedTable, error) {
	me, err := o.enrolled(ctx)
	if err != nil {
		return nil, err
	}
	if err := o.needEveryBlock(); err != nil {
		return nil, err
	}
	s, spec := &o.state, o.ledger.Spec
	rows := s.pendingRows()
	pending, err := o.draft(me, rows)
	if err != nil {
		return nil, err
	}
	t := &ExportedTable{Rounds: s.Rounds, Offered: s.offeredRows()}
	t.countPending(pending.Changes)
	var kept []models.Row
	for _, row := range rows {
		if row.Absent || drops(row.Masks) {
			continue
		}
		if spec.ID != "" && row.ID == "" {
			t.WithoutID++
		}
		row.Masks = withForgetting(nil, row.Masks) // the trainer may yet decline a relabelling
		kept = append(kept, row)
	}
	if kept == nil {
		return nil, errors.New("she has forgotten all her rows, or asked to, so there is nothing to export")
	}
	t.Rows, t.Dropped = len(kept), len(s.IDs)-len(kept)-t.PendingRows
	t.CSV = spec.NewData("her table", kept).CSV()
	return t, nil
}

func (t *ExportedTable) countPending(changes []Change) {
	for _, c := range changes {
		if c.Dropped {
			t.PendingRows++
			continue
		}
		t.PendingCells += len(c.Forgotten)
		if c.From != "" {
			t.PendingLabels++
		}
	}
}

// needEveryBlock refuses a folder that may still hold what she has forgotten, or holds stand-ins.
func (o *Owner) needEveryBlock() error {
	if len(o.state.Lost) > 0 {
		return fmt.Errorf("an export could bring back what she has forgotten: %w", o.errLost())
	}
	if len(o.state.Unheld) > 0 {
		return fmt.Errorf("%s: does not hold %s that another copy of it enrolled; export from that copy, or run "+
			"`zkuc owner request` and give the trainer's answer to `zkuc owner check --receipt`",
			o.dir, text.Count(o.state.unheldRows(), "row"))
	}
	return nil
}
