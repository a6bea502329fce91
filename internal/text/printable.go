package text

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Lines is text that zkuc has laid out, and in which every user's text is already [Printable].
type Lines string

// steers reports whether a character can end a line, move the cursor, reorder text or hide in it.
func steers(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) }

// Printable keeps text on one line and in its order, by writing what would steer a terminal as an escape.
func Printable(s string) string { return escape(s, "") }

// PrintableLines is Printable for text whose line breaks and tabs are meant.
func PrintableLines(s string) string { return escape(s, "\n\t") }

func escape(s, kept string) string {
	var out strings.Builder
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		character, malformed := s[:size], r == utf8.RuneError && size == 1
		if malformed || steers(r) && !strings.ContainsRune(kept, r) {
			character = strings.Trim(strconv.QuoteToASCII(character), `"`)
		}
		out.WriteString(character)
		s = s[size:]
	}
	return out.String()
}

// PrintableJSON escapes what encoding/json leaves of those characters. The value stays the same.
func PrintableJSON(data []byte) []byte {
	out := make([]byte, 0, len(data))
	for _, r := range string(data) {
		if r < ' ' || !steers(r) { // below the space there is only layout
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}

// Sprintf is fmt.Sprintf in which only the format, and arguments of type [Lines], can break a line.
func Sprintf(format string, args ...any) string {
	if false {
		_ = fmt.Sprintf(format, args...) // so that go vet checks the callers
	}
	guarded := make([]any, len(args))
	for i, arg := range args {
		switch arg := arg.(type) {
		case Lines, int: // an int may be a width
			guarded[i] = arg
		case error:
			guarded[i] = ErrorLine(arg)
		default:
			guarded[i] = printed{arg}
		}
	}
	return fmt.Sprintf(format, guarded...)
}

// printed formats as its value does, but printably.
type printed struct{ value any }

func (p printed) Format(f fmt.State, verb rune) {
	_, _ = io.WriteString(f, Printable(fmt.Sprintf(fmt.FormatString(f, verb), p.value)))
}

// ErrorLine is an error's text on one printable line.
func ErrorLine(err error) string {
	// Libraries continue a message on an indented line, or after an empty one.
	return Printable(strings.NewReplacer("\n\t", " ", "\n\n", " ", "\n;", ";").Replace(flatten(err)))
}

// flatten puts semicolons where errors.Join has put line breaks, at any depth.
func flatten(err error) string {
	var causes []error
	switch wrapper := err.(type) { //nolint:errorlint // it walks the tree itself
	case interface{ Unwrap() []error }:
		causes = wrapper.Unwrap()
	case interface{ Unwrap() error }:
		causes = append(causes, wrapper.Unwrap())
	}
	message := err.Error()
	var before, after []string
	for _, cause := range causes {
		if cause != nil {
			before, after = append(before, cause.Error()), append(after, flatten(cause))
		}
	}
	if len(before) > 0 && message == strings.Join(before, "\n") {
		return strings.Join(after, "; ")
	}
	for i := range before {
		message = strings.Replace(message, before[i], after[i], 1)
	}
	return message
}
