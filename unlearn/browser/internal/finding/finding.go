// Package finding runs an audit, and puts its outcome in plain words for the page to show.
package finding

import (
	"unicode"
	"unicode/utf8"

	"github.com/zkuc/zkuc/internal/text"
)

// Tone is the colour of a finding.
type Tone string

const (
	// Good is for a pass that rests on nobody's word.
	Good Tone = "good"
	// Warn is for what has not failed, and is not yet shown either.
	Warn Tone = "warn"
	// Bad is for what was checked and refused.
	Bad Tone = "bad"
	// Unknown is for what could not be checked.
	Unknown Tone = "unknown"
)

// Finding is all that the page shows after a check. Every string is plain text.
type Finding struct {
	Tone  Tone   `json:"tone"`
	Title string `json:"title"`
	// Text has at least one paragraph, and the first is read aloud with the title.
	Text     []string  `json:"text"`
	Sections []Section `json:"sections,omitempty"`
}

// Section is shown in the order of its fields.
type Section struct {
	Heading string   `json:"heading"`
	Text    []string `json:"text,omitempty"`
	Facts   []Fact   `json:"facts,omitempty"`
	Tables  []Table  `json:"tables,omitempty"`
	Items   []string `json:"items,omitempty"`
}

// Fact is a named value.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Table has a name in the first cell of each row.
type Table struct {
	Caption string     `json:"caption"`
	Header  []string   `json:"header"`
	Rows    [][]string `json:"rows"`
}

// sentence makes one of a clause that was written for the command line.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(clause)
	s := text.Printable(string(unicode.ToUpper(first)) + clause[size:])
	if s[len(s)-1] != '.' {
		s += "."
	}
	return s
}

func sentences(clauses []string) (all []string) {
	for _, clause := range clauses {
		all = append(all, sentence(clause))
	}
	return all
}

func reason(err error) string { return "The reason: " + text.ErrorLine(err) + "." }
