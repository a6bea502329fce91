package unlearn

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// A row that is enrolled twice stays in training when she forgets it once. These rules catch a command
// that is run again, a corrected table, and a whole table given where only its new rows should be.

// firstBlockFor numbers a table after her blocks and her waiting offers. One that shares a row with an
// offer takes that offer's numbers instead, so that the trainer can admit only one of the two.
func (s *ownerState) firstBlockFor(me *ledger.Owner, table committedTable) int {
	last := me.LastBlock()
	for _, offer := range s.Offered {
		if offer.overlaps(table) {
			return offer.Enrolment.Blocks[0].Number
		}
		last = max(last, offer.Enrolment.LastBlock())
	}
	return last + 1
}

func (t committedTable) rows() []models.Row { return (&ownerState{States: t.States}).rows() }

func (t committedTable) overlaps(other committedTable) bool {
	offered := map[string]bool{}
	for i, row := range t.rows() {
		offered[likeness(t.IDs[i], row)] = true
	}
	for i, row := range other.rows() {
		if offered[likeness(other.IDs[i], row)] {
			return true
		}
	}
	return false
}

// likeness is a row's id, or else its features.
func likeness(id string, row models.Row) string {
	if id != "" {
		return "id " + id
	}
	return string(codec.Encode(func(c *codec.Codec) { scheme.DescribeValues(c, &row.Features) }))
}

// refuseRepeats refuses a table that is enrolled already, and a row that has the id of a dropped one, or
// the id and the values of a kept one.
func refuseRepeats(me *ledger.Owner, held []models.Row, table committedTable) error {
	offered, first := table.rows(), 0
	for _, part := range me.Parts {
		if stemsFrom(held[first:][:part.Rows()], offered, table.IDs) {
			return fmt.Errorf("this table is on the ledger already, from row %d on; give only new rows", first+1)
		}
		first += part.Rows()
	}
	byID := map[string][]int{}
	for i, row := range held {
		if row.ID != "" {
			byID[row.ID] = append(byID[row.ID], i)
		}
	}
	for i, id := range table.IDs {
		for _, at := range byID[id] {
			switch {
			case held[at].Absent || drops(held[at].Masks):
				return fmt.Errorf("row %d has the id of enrolled row %d, which is dropped, and would bring it back; leave it out, or give it a new id", i+1, at+1)
			case stemsFrom(held[at:at+1], offered[i:i+1], table.IDs[i:i+1]):
				return fmt.Errorf("row %d has the id and the values of enrolled row %d; give only new rows", i+1, at+1)
			}
		}
	}
	return nil
}

// stemsFrom reports whether the held rows are the offered ones, apart from what requests have changed.
func stemsFrom(held, offered []models.Row, ids []string) bool {
	if len(held) != len(offered) {
		return false
	}
	compared := false
	for i, row := range held {
		if !row.Absent && row.ID != ids[i] {
			return false
		}
		for j, value := range row.Features {
			if value != 0 && value != offered[i].Features[j] { // a forgotten value is 0
				return false
			}
			compared = compared || value != 0
		}
	}
	return compared
}
