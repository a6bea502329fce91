// Package text decodes files as people save them, and compares names as people type them.
package text

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

var invisible = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "")

// Trim drops surrounding spaces and invisible marks.
func Trim(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return strings.TrimSpace(invisible.Replace(s))
		}
	}
	return strings.TrimSpace(s)
}

// Key is equal for names that differ only in case, spacing or Unicode form.
func Key(name string) string {
	return cases.Fold().String(norm.NFC.String(strings.Join(strings.Fields(Trim(name)), " ")))
}

// Closest returns the choice that a mistyped word most likely meant, or "".
func Closest(word string, choices []string) string {
	best, least := "", min(3, len(word)/2+1)
	typed := norm.NFKC.String(Key(word)) // so that full-width letters are close to plain ones
	for _, choice := range choices {
		if d := distance(typed, norm.NFKC.String(Key(choice))); d < least {
			best, least = choice, d
		}
	}
	return best
}

func distance(a, b string) int {
	const longest = 100
	if len(a) > longest || len(b) > longest {
		return longest
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Suggest words the next step after an unknown name.
func Suggest(word string, choices []string) string {
	if closest := Closest(word, choices); closest != "" {
		return fmt.Sprintf("did you mean %q?", closest)
	}
	return "use one of " + List(choices)
}

// List quotes the first few names.
func List(names []string) string {
	const most = 14
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.60q", names[i])
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// Count writes a number with its noun, which takes an s in the plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
