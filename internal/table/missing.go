package table

import (
	"slices"
	"strings"
)

var (
	// Programs write these for no value, and nobody names a category so.
	missingMarks = []string{"", "#n/a", "<na>", "nan", "null", "?", `\n`}
	// These may be a value too: no damage, North America, not applicable.
	missingWords = []string{"none", "na", "n/a"}
)

// IsMissing reports whether a cell stands for no value, unless it is a declared category.
func IsMissing(cell string) bool { return IsEmpty(cell) || IsMissingWord(cell) }

// IsEmpty reports whether a cell is blank, or holds a mark such as NaN, NULL or ?.
func IsEmpty(cell string) bool {
	return len(cell) <= 4 && slices.Contains(missingMarks, strings.ToLower(cell))
}

// IsMissingWord reports whether a cell is None, NA or N/A. Among numbers or dates these are
// missing values. Among words they may be a category.
func IsMissingWord(cell string) bool {
	return len(cell) <= 4 && slices.Contains(missingWords, strings.ToLower(cell))
}
