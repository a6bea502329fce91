package workbook

import (
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

// isStringText leaves out the text of a phonetic guide.
func isStringText(path []string) bool {
	return inside(path, "si", "t") || inside(path, "is", "t") || inside(path, "r", "t")
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func cellText(raw []byte) (string, error) {
	if len(raw) > grid.MaxCellBytes {
		return "", grid.ErrCellBytes
	}
	s := string(raw)
	if strings.Contains(s, "_x") {
		s = escaped.ReplaceAllStringFunc(s, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern admits only such digits
			return string(rune(code))
		})
	}
	return text.Trim(s), nil
}

func (b *book) readStrings(part string) error {
	if b.parts[partKey(part)] == nil {
		return nil // a cell that refers to one is refused
	}
	var raw []byte
	return b.walk(part, visitor{
		text: func(path []string, data []byte) {
			if isStringText(path) {
				raw = append(raw, data...)
			}
		},
		end: func(path []string) error {
			if !inside(path, "sst", "si") {
				return nil
			}
			s, err := cellText(raw)
			b.strings, raw = append(b.strings, s), raw[:0]
			return err
		},
	})
}

func (b *book) readStyles(part string) error {
	if b.parts[partKey(part)] == nil {
		return nil
	}
	custom := map[int]bool{}
	return b.walk(part, visitor{start: func(path []string, e xml.StartElement) error {
		id, _ := strconv.Atoi(attribute(e, "numFmtId")) // without one, the format is General
		switch {
		case inside(path, "numFmts", "numFmt"):
			custom[id] = showsDate(attribute(e, "formatCode"))
		case inside(path, "cellXfs", "xf"):
			isDate, isCustom := custom[id]
			b.dateStyles = append(b.dateStyles, isDate || !isCustom && isBuiltInDate(id))
		}
		return nil
	}})
}

// isBuiltInDate knows the formats of ECMA-376, the East Asian and Thai ones included.
func isBuiltInDate(id int) bool {
	within := func(lo, hi int) bool { return lo <= id && id <= hi }
	return within(14, 17) || id == 22 || within(27, 31) || within(34, 36) || within(50, 58) || within(71, 74) || id == 77 || id == 81
}

var (
	literals = regexp.MustCompile(`"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|am/pm`)
	elapsed  = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

// showsDate is false for a time of day or a duration, which stays a number of days.
func showsDate(format string) bool {
	format = strings.ToLower(format)
	codes := literals.ReplaceAllString(format, "")
	// A zero is the place of a digit, except in a fraction of a second.
	hasDigits := strings.ContainsAny(codes, "#?0") && !strings.Contains(codes, "s.0")
	if hasDigits || elapsed.MatchString(format) {
		return false
	}
	return strings.ContainsAny(codes, "yd") || strings.Contains(codes, "m") && !strings.ContainsAny(codes, "hs")
}
