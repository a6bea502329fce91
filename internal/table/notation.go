package table

import (
	"regexp"
	"strconv"
	"strings"
)

// Truth reads yes and no in their usual spellings.
func Truth(cell string) (value, ok bool) {
	switch strings.ToLower(cell) {
	case "1", "1.0", "1,0", "true", "t", "yes", "y":
		return true, true
	case "0", "0.0", "0,0", "false", "f", "no", "n":
		return false, true
	}
	return false, false
}

// longestNumber leaves room for any float64 written out in full.
const longestNumber = 1 << 11

// notation is a way to write numbers.
type notation struct {
	decimal, thousands string
	grouped            *regexp.Regexp
}

func newNotation(decimal, thousands string) notation {
	// Groups of two before the last are Indian usage.
	return notation{decimal, thousands, regexp.MustCompile(
		`^[+-]?[1-9]\d{0,2}(([ '` + thousands + `]\d{3})+|([` + thousands + `]\d{2})+[` + thousands + `]\d{3})([` + decimal + `]\d*)?$`)}
}

var (
	point, comma = newNotation(".", ","), newNotation(",", ".")
	lookalikes   = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")
)

// parse reads a number with its sign of a currency, or of percent, which divides it by 100.
func (n notation) parse(cell string) (float64, bool) {
	if len(cell) > longestNumber {
		return 0, false
	}
	if v, ok := n.plain(cell); ok {
		return v, true
	}
	a, ok := cutAmount(cell)
	if !ok {
		return 0, false
	}
	if _, asThousands := point.plain(a.digits); a.english && asThousands && n.decimal == "," && strings.Contains(a.digits, ",") {
		return 0, false // $1,234 has no other reading
	}
	v, ok := n.plain(a.digits)
	if ok && a.unit == percent {
		// Through the decimal spelling, so that 11.92% is the very number that 0.1192 is.
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', -1, 64)+"e-2", 64)
	}
	return v, ok
}

func (n notation) plain(cell string) (float64, bool) {
	unusual := func(r rune) bool {
		return (r < '0' || r > '9') && r != rune(n.decimal[0]) && !strings.ContainsRune("+-eE", r)
	}
	if strings.ContainsFunc(cell, unusual) {
		if cell = lookalikes.Replace(cell); n.grouped.MatchString(cell) {
			cell = strings.NewReplacer(n.thousands, "", " ", "", "'", "").Replace(cell)
		}
		if strings.ContainsFunc(cell, unusual) {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, n.decimal, ".", 1), 64)
	return v, err == nil
}

// Number reads a cell that means the same number in every notation that can read it.
func Number(cell string) (float64, bool) {
	a, aOK := point.parse(cell)
	b, bOK := comma.parse(cell)
	if !aOK {
		return b, bOK
	}
	return a, !bOK || a == b
}

// IsNumeric reports whether some notation reads the cell.
func IsNumeric(cell string) bool {
	if _, ok := point.parse(cell); ok {
		return true
	}
	_, ok := comma.parse(cell)
	return ok
}
