package models

import (
	"math"
	"time"

	"github.com/zkuc/zkuc/models/internal/yamldoc"
)

const (
	maxGain        = 1 << 12
	maxClassWeight = 1 << 10
)

var numericKeys = []string{"bits", "date", "typical", "spread"}

func parseColumn(n yamldoc.Node, categoriesKey string, seen names) Column {
	keys := n.Map(append([]string{"name", "range", categoriesKey, "other"}, numericKeys...)...)
	c := Column{Name: seen.add(keys["name"])}
	if keys["range"].Given() == keys[categoriesKey].Given() {
		n.Failf("column %.60q needs either range or %s; give exactly one of them", c.Name, categoriesKey)
	}
	if keys[categoriesKey].Given() {
		c.parseCategories(keys, categoriesKey)
		return c
	}
	if keys["other"].Given() {
		keys["other"].Failf("other belongs to a column with %s; remove it", categoriesKey)
	}
	c.parseRange(keys)
	c.parseScaling(keys)
	return c
}

// parseLabel rounds a gain to a power of two, by which a prediction can be divided exactly.
func parseLabel(n yamldoc.Node, seen names) Column {
	c := parseColumn(n, "classes", seen)
	if c.gain > 0 {
		c.gain = 1 << int(math.Round(math.Log2(float64(c.gain))))
	}
	return c
}

func (c *Column) parseCategories(keys map[string]yamldoc.Node, categoriesKey string) {
	for _, key := range numericKeys {
		if keys[key].Given() {
			keys[key].Failf("%s belongs to a column with a range; remove it", key)
		}
	}
	categories := names{}
	for _, item := range keys[categoriesKey].Items() {
		c.Categories = append(c.Categories, categories.add(item))
	}
	c.Other = keys["other"].Given() && keys["other"].Bool()
	if c.Other && c.otherIndex() < 0 {
		c.Categories = append(c.Categories, otherCategory)
	}
}

func (c *Column) parseRange(keys map[string]yamldoc.Node) {
	c.Bits = keys["bits"].IntOr(defaultBits, 2, 32)
	if keys["date"].Given() {
		c.Date = keys["date"].OneOf("ymd", "dmy", "mdy")
	}
	ends := keys["range"].List()
	if len(ends) != 2 {
		keys["range"].Failf("range must be [lowest, highest], with a point as the decimal mark")
		return
	}
	c.Lo, c.Hi = c.parseValue(ends[0]), c.parseValue(ends[1])
	if !(c.Hi-c.Lo > 1e-100) {
		keys["range"].Failf("range must be [lowest, highest], and %s is not below %s", c.show(c.Lo), c.show(c.Hi))
	}
}

// parseValue takes no bare number for a date, since 1990 would be read as a day in 1975.
func (c *Column) parseValue(n yamldoc.Node) float64 {
	if c.Date == "" {
		return n.Float(-1e100, 1e100)
	}
	day, err := time.Parse(time.DateOnly, n.String())
	if err != nil {
		n.Failf("%.40q is not a date; a spec writes dates as 1999-12-31, whatever the table's order", n.String())
	}
	return float64(day.Unix() / secondsInADay)
}

func (c *Column) parseScaling(keys map[string]yamldoc.Node) {
	if keys["typical"].Given() {
		typical := c.parseValue(keys["typical"])
		if typical < c.Lo || typical > c.Hi {
			keys["typical"].Failf("typical must lie within the range [%s, %s]", c.show(c.Lo), c.show(c.Hi))
		}
		c.Typical = &typical
	}
	if !keys["spread"].Given() {
		return
	}
	c.Spread = keys["spread"].Float(1e-100, 1e100)
	// The stored value must still tell apart two values that are one spread apart.
	limit := min(maxGain, math.Ldexp(1, c.Bits-1))
	gain := math.Round(c.reach() / c.Spread)
	if !(gain <= limit) {
		keys["spread"].Failf("the range reaches %g spreads from the typical value, and with %d bits the limit is %g; "+
			"narrow the range, or raise the spread", gain, c.Bits, limit)
		return
	}
	c.gain = max(int(gain), 1)
}

func (s *Spec) parseClassWeights(n yamldoc.Node) {
	if !n.Given() {
		return
	}
	want, each := len(s.Labels[0].Categories), "class, in the order of classes and then for other"
	if want == 0 {
		want, each = len(s.Labels), "label"
	}
	for _, item := range n.Items() {
		s.ClassWeights = append(s.ClassWeights, item.Int(1, maxClassWeight))
	}
	switch {
	case s.Labels[0].Bits > 0:
		n.Failf("class_weights needs classes or labels, and this label has a range; remove it")
	case len(s.ClassWeights) != want:
		n.Failf("class_weights needs %d numbers, not %d; give one for each %s", want, len(s.ClassWeights), each)
	}
}
