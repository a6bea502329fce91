package table

import (
	"cmp"
	"regexp"
	"strings"
)

const (
	percent = "%"
	// A sign may have a country before it, as in US$. A code needs a space, or CAD12 would be money.
	currencySign = `[A-Z]{0,2}\p{Sc}`
	currencyCode = `USD|EUR|GBP|JPY|CNY|INR|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|kr\.?|zł|Kč|Rs\.?`
)

var amountPattern = regexp.MustCompile(`^(?P<sign>[+-]?) ?(?:(?P<before>` + currencySign + `|%) *|(?P<codeBefore>` + currencyCode + `) +)?` +
	`(?P<digits>[+-]?[\d.,](?:[\d.,' ]*\d)?)(?: *(?P<after>` + currencySign + `|%)| +(?P<codeAfter>` + currencyCode + `))?$`)

// amount is a number with one sign of percent or of a currency.
type amount struct {
	digits, unit string
	// english is set where a comma can only separate thousands.
	english bool
}

func cutAmount(cell string) (amount, bool) {
	cell = strings.ReplaceAll(lookalikes.Replace(cell), "\uff05", percent)
	// Accountants write a negative amount as ($5) or $(5).
	if before, inside, found := strings.Cut(cell, "("); found && strings.HasSuffix(inside, ")") && !strings.ContainsAny(before, "0123456789") {
		cell = "-" + before + strings.TrimSuffix(inside, ")")
	}
	m := amountPattern.FindStringSubmatch(cell)
	if m == nil {
		return amount{}, false
	}
	part := func(name string) string { return m[amountPattern.SubexpIndex(name)] }
	before, after := cmp.Or(part("before"), part("codeBefore")), cmp.Or(part("after"), part("codeAfter"))
	a := amount{digits: part("sign") + part("digits"), unit: before + after}
	switch before {
	case "$", "US$", "£", "¥", "₹":
		a.english = true
	}
	return a, (before == "") != (after == "")
}

// checkUnits refuses a column whose amounts are not alike, and reports whether they are percentages.
func (t *Table) checkUnits(column int, values []float64) (percentages bool, err error) {
	texts := t.columns[column].Texts
	marked, plain, unit := -1, -1, ""
	for code, cell := range texts {
		if IsMissing(cell) {
			continue
		}
		own := unitOf(cell)
		switch {
		case own == "" && plain < 0 && values[code] != 0:
			plain = code
		case own == "":
		case marked < 0:
			marked, unit = code, own
		case own != unit:
			return false, t.codeErrorf(code, column, "%.40q and %.40q are in different units; convert the column to one", cell, texts[marked])
		}
	}
	if unit == percent && plain >= 0 {
		return false, t.codeErrorf(plain, column, "%.40q has no percent sign, and %.40q has one; write the whole column one way",
			texts[plain], texts[marked])
	}
	return unit == percent, nil
}

func unitOf(cell string) string {
	if strings.Trim(cell, "0123456789.,+-eE") == "" {
		return ""
	}
	a, _ := cutAmount(cell)
	return a.unit
}
