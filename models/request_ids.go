package models

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models/internal/yamldoc"
)

// withID returns every row with that id, since one person may have several.
func (r *request) withID(item yamldoc.Node) []int {
	if r.spec.ID == "" {
		item.Failf("ids needs an id column; name it as data.id in the spec, or use rows")
	}
	if r.byID == nil {
		r.byID, r.askedIDs = map[string][]int{}, map[string]bool{}
		for i := range r.Len() {
			r.byID[r.id(i)] = append(r.byID[r.id(i)], i)
		}
	}
	rows := r.byID[item.String()]
	r.askedIDs[item.String()] = true
	if len(r.byID[""]) == r.Len() {
		item.Failf("%s has no ids, since its column %q is missing or empty; add them, or use rows", r.path, r.spec.ID)
	} else if rows == nil {
		item.Failf("no row of %s has %.60q in the column %q; check the id, which must match exactly", r.path, item.String(), r.spec.ID)
	}
	return rows
}

// idWarnings names the rows that may be the same person's, and that no id has reached.
func (r *request) idWarnings(file string) (warnings []string) {
	if len(r.askedIDs) == 0 {
		return nil
	}
	asked := map[string]bool{}
	for id := range r.askedIDs {
		asked[looseID(id)] = true
	}
	var without, similar []int
	for id, rows := range r.byID {
		switch {
		case r.askedIDs[id]:
		case table.IsMissing(id):
			without = append(without, rows...)
		case asked[looseID(id)]:
			similar = append(similar, rows...)
		}
	}
	warn := func(rows []int, what string) {
		rows = slices.DeleteFunc(rows, r.isAbsent)
		if len(rows) > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %s has %s %s, starting at row %d; "+
				"no id of the request reaches them, so name under rows any that it should cover",
				file, r.path, text.Count(len(rows), "row"), what, slices.Min(rows)+1))
		}
	}
	warn(without, "with no id")
	warn(similar, "with another spelling of a requested id")
	return warnings
}

var paddedNumber = regexp.MustCompile(`^0*(\d+)(?:\.0+)?$`)

// looseID is equal for ids that differ in case or spacing, or as 7, 007 and 7.0 do.
func looseID(id string) string { return paddedNumber.ReplaceAllString(text.Key(id), "$1") }
