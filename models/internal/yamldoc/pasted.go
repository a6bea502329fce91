package yamldoc

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// oddSpace is any character that looks like a space, or like nothing, and that YAML takes for a letter.
const oddSpace = `[\x{a0}\x{2000}-\x{200b}\x{202f}\x{205f}\x{3000}]`

var (
	fence = regexp.MustCompile("^\\s*(```|~~~)")
	// Quoted text and comments may hold any character.
	freeText = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|(?:^|[ \t])#.*`)
	// Such a space matters in the indentation, after a colon, dash or closing mark, and before a
	// bracket, quote or comment.
	misplacedSpace = regexp.MustCompile(`(?:^[ \t-]*|[:\]}"] *)(` + oddSpace + `)|(` + oddSpace + `) *[#\[{"]`)
)

// explain names what text copied from a web page or a chat brings along, since the error that it
// leads to points elsewhere. A document that reads without an error is left alone.
func explain(file, content string, err error) error {
	number := 0
	for line := range strings.Lines(content) {
		number++
		if fence.MatchString(line) {
			return Place{file, number, 1}.Errorf("this line is a Markdown code fence, and not YAML; keep only what stands between the fences")
		}
	}
	number = 0
	for line := range strings.Lines(content) {
		number++
		bare := freeText.ReplaceAllStringFunc(line, func(s string) string { return strings.Repeat(`"`, len(s)) })
		m := misplacedSpace.FindStringSubmatchIndex(bare)
		if m == nil {
			continue
		}
		at := max(m[2], m[4])
		r, _ := utf8.DecodeRuneInString(line[at:])
		cause := Place{file, number, utf8.RuneCountInString(line[:at]) + 1}.Errorf(
			"this is a non-breaking or other special space (%U), which YAML does not take for a space; replace each with a plain one", r)
		return fmt.Errorf("%w (the error that follows: %w)", cause, err)
	}
	return err
}

func indentedWithTab(content string, number int) bool {
	lines := strings.SplitN(content, "\n", number+1)
	return number >= 1 && number <= len(lines) && strings.HasPrefix(strings.TrimLeft(lines[number-1], " "), "\t")
}
