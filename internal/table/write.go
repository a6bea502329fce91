package table

import (
	"regexp"
	"strings"
)

// textMark is a zero-width space. No spreadsheet trims it, and the reader here drops it anywhere in a cell.
const textMark = "\u200b"

// formulaStart finds a formula's sign at the start of a cell, and where a spreadsheet that expects
// another separator would start one.
var formulaStart = regexp.MustCompile(`(^|[;\t\n\r])([\s"]*[-=+@－＝＋＠])`)

// TextCell writes a user's text as a cell of CSV, which no spreadsheet takes for a formula, and which
// [Read] gives back as it was.
func TextCell(s string) string {
	s = formulaStart.ReplaceAllString(s, "${1}"+textMark+"${2}")
	if !strings.ContainsAny(s, "\",;|\t\n\r"+textMark) {
		return s
	}
	return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
}
