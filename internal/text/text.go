// Package text decodes files as people save them, and compares names as people type them.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Decode returns the file as UTF-8 with LF line ends. A byte-order mark decides the encoding,
// then the named one. Failing both, bytes that are neither UTF-8 nor UTF-16 are read as
// Windows-1252, and guessed is set.
func Decode(data []byte, named string) (decoded string, guessed bool, err error) {
	source := marked(data)
	switch {
	case source != nil:
	case named != "":
		if source, err = htmlindex.Get(named); err != nil {
			return "", false, fmt.Errorf("the encoding %q is not known; use a name such as windows-1251", named)
		}
	default:
		if source = unmarkedUTF16(data); source == nil && !utf8.Valid(data) {
			source, guessed = charmap.Windows1252, true
		}
	}
	if source != nil {
		if data, err = source.NewDecoder().Bytes(data); err != nil {
			return "", false, errors.New("the text cannot be decoded; save the file as UTF-8")
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", false, errors.New("this is not a text file; save it as UTF-8 text")
	}
	// DOS tools end a file with Ctrl-Z.
	decoded = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	return strings.ReplaceAll(strings.ReplaceAll(decoded, "\r\n", "\n"), "\r", "\n"), guessed, nil
}

// Western text has few accents in a row, and none that spell a UTF-8 sequence.
var garbled = regexp.MustCompile(`[^\x00-\x7f]{4}|[ÂÃ][\x{a1}-\x{bf}]`)

// GarbledLine returns the first line that belies a guess of Windows-1252, or 0.
func GarbledLine(decoded string) int {
	at := garbled.FindStringIndex(decoded)
	if at == nil {
		return 0
	}
	return 1 + strings.Count(decoded[:at[0]], "\n")
}

func marked(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// unmarkedUTF16 recognises mostly Latin text by its zero bytes.
func unmarkedUTF16(data []byte) encoding.Encoding {
	sample := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(sample)/4 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(sample)/4 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

var invisible = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "")

// Trim drops surrounding spaces and invisible marks.
func Trim(s string) string {
	if strings.IndexFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) >= 0 {
		s = invisible.Replace(s)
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
	for _, choice := range choices {
		if d := distance(Key(word), Key(choice)); d < least {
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
