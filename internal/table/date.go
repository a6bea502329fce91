package table

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The orders of a date's year, month and day.
const (
	YMD = "ymd"
	DMY = "dmy"
	MDY = "mdy"
)

var orders = []string{DMY, MDY, YMD}

const secondsInDay = 24 * 60 * 60

var (
	// A date is three parts. A weekday may stand before them, and a time after.
	datePattern = regexp.MustCompile(`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?` +
		`(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/. ]|[.,] )(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?([-/. ]|[.,] )(\d{1,4})\.?` +
		`(?:(?:t|,? )(\d.*))?$`)
	clockPattern = regexp.MustCompile(`^(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?` +
		` ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?(?: utc)?$`)
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)$`)
)

// date is a cell cut into its parts, before the order is known.
type date struct {
	parts   [3]string
	seconds float64
}

func cutDate(cell string) (date, bool) {
	if len(cell) < 6 || len(cell) > 64 {
		return date{}, false
	}
	m := datePattern.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(cell), " ")))
	if m == nil {
		return date{}, false
	}
	d := date{parts: [3]string{m[1], m[3], m[5]}}
	if !d.namesMonth() && (m[2] != m[4] || m[2] == " " || m[2] == ", ") {
		return date{}, false
	}
	if m[6] == "" {
		return d, true
	}
	seconds, ok := clock(m[6])
	d.seconds = seconds
	return d, ok
}

// clock returns the seconds since midnight, in UTC if a zone is given.
func clock(s string) (float64, bool) {
	m := clockPattern.FindStringSubmatch(s)
	if m == nil {
		return 0, false
	}
	hour, minute := whole(m[1]), whole(m[2])
	second, _ := strconv.ParseFloat("0"+strings.Replace(m[3], ",", ".", 1), 64) // the pattern admits only numbers
	if hour > 23 || minute > 59 || second >= 61 || m[4] != "" && (hour < 1 || hour > 12) {
		return 0, false
	}
	switch m[4] {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	zone := whole(m[6])*60 + whole(m[7])
	if m[5] == "-" {
		zone = -zone
	}
	return float64((hour*60+minute-zone)*60) + second, true
}

// whole returns 0 for anything but digits.
func whole(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}

func isWord(part string) bool { return part[0] > '9' }

func (d date) namesMonth() bool { return isWord(d.parts[0]) || isWord(d.parts[1]) }

// ownOrder returns the order that the spelling itself settles, or "".
func (d date) ownOrder() string {
	switch {
	case isWord(d.parts[0]):
		return MDY
	case len(d.parts[0]) == 4:
		return YMD
	case isWord(d.parts[1]):
		return DMY
	}
	return ""
}

func (d date) inOrder(order string) (year, month, day string) {
	switch cmp.Or(d.ownOrder(), order) {
	case YMD:
		return d.parts[0], d.parts[1], d.parts[2]
	case DMY:
		return d.parts[2], d.parts[1], d.parts[0]
	}
	return d.parts[2], d.parts[0], d.parts[1]
}

// lacksCentury reports whether a short year is one that programs put in different centuries.
func (d date) lacksCentury(order string) bool {
	year, _, _ := d.inOrder(order)
	return len(year) == 2 && whole(year) >= 40 && whole(year) < 69
}

func (d date) days(order string) (float64, bool) {
	year, month, day := d.inOrder(order)
	y, m := whole(year), monthNumber(month)
	switch {
	case len(day) > 2, len(year) != 2 && len(year) != 4:
		return 0, false
	case len(year) == 2 && y < 69: // as in POSIX
		y += 2000
	case len(year) == 2:
		y += 1900
	}
	t := time.Date(y, time.Month(m), whole(day), 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != m || t.Day() != whole(day) {
		return 0, false
	}
	return (float64(t.Unix()) + d.seconds) / secondsInDay, true
}

func monthNumber(part string) int {
	for m := time.January; m <= time.December && isWord(part); m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), part) {
			return int(m)
		}
	}
	return whole(part)
}

// Date reads a date as days since 1970-01-01, with its time as a fraction. The order counts only
// where the spelling leaves it open.
func Date(cell, order string) (days float64, ok bool) {
	if m := compactDate.FindStringSubmatch(cell); m != nil {
		return date{parts: [3]string(m[1:])}.days(YMD)
	}
	d, ok := cutDate(cell)
	if !ok || d.lacksCentury(order) {
		return 0, false
	}
	return d.days(order)
}

// IsDate reports whether some order reads the cell. Digits alone are a number, not a date.
func IsDate(cell string) bool {
	d, ok := cutDate(cell)
	if !ok {
		return false
	}
	return slices.ContainsFunc(orders, func(order string) bool {
		_, ok := d.days(order)
		return ok
	})
}
