package draft

import (
	"regexp"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
)

const (
	// crowd is the fewest people behind anything that a draft publishes.
	crowd = 5
	// fewestRows is the size below which a table is too small for crowds of that size.
	fewestRows = 4 * crowd
)

// crowdAmong shrinks the crowd in a tiny table, which could not be drafted otherwise.
func crowdAmong(people int) int { return min(crowd, (people+3)/4) }

var (
	personalName = regexp.MustCompile(`(?i)^((first|last|full|given|family|middle|maiden|sur|fore|nick|user|` +
		`patient|customer|client|employee|student|owner|contact)[ _.-]?)?name$|` +
		`^([a-z]+[ _.-])?(e-?mail|phone|telephone|mobile|address|ssn|iban|passport)([ _.-]?(address|number|no))?$`)
	// personalValue matches an e-mail address, a telephone or like number, an IBAN, and a street address.
	personalValue = regexp.MustCompile(`(?i)\S@\S+\.\S|^\+\d[\d ()./-]{7,}$|^\(?\d{2,4}\)?([ .-]\d{2,4}){2,}$|` +
		`^[a-z]{2}\d{2}( ?[a-z\d]{4}) ?\d{4}[a-z\d ]{3,}$|^\d+[a-z]? .+ (street|st|road|rd|avenue|ave|lane|ln|drive|dr)\b`)
)

// personal reports whether the column names people or says where to reach them. A column of two
// values, such as whether there is a phone, does neither.
func (c *column) personal() bool {
	if c.numeric() {
		return personalName.MatchString(c.name) && c.mayBeSerial()
	}
	matches := 0
	for code, cell := range c.cells.Texts {
		if personalValue.MatchString(cell) {
			matches += c.counts[code]
		}
	}
	return 2*matches > c.present || personalName.MatchString(c.name) && c.distinct > 2
}

// people says whose each row is, so that one person's many rows do not pass for a crowd.
type people struct {
	// ofRow is nil where every row is taken for a person of its own.
	ofRow []int
	count int
}

// findPeople goes by the first column of ids or personal details in which values repeat. One with
// few values names groups, such as shops.
func findPeople(columns []*column, rows int) people {
	for _, c := range columns {
		if c.distinct < fewestRows || c.distinct == c.present || !c.namedAsID() && !c.personal() {
			continue
		}
		p, known := people{ofRow: make([]int, rows)}, map[string]int{}
		for row := range rows {
			key := text.Key(c.cells.Cell(row))
			person, seen := known[key]
			if !seen || table.IsMissing(key) {
				person = p.count
				known[key] = person
				p.count++
			}
			p.ofRow[row] = person
		}
		return p
	}
	return people{count: rows}
}
