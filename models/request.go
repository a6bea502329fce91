package models

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models/internal/yamldoc"
)

// LoadRequest reads a request file of at most 4 MiB, and returns a copy of the data with the
// masks that it asks for.
func (d *Data) LoadRequest(path string) (*Data, error) {
	content, err := files.Read(path, yamldoc.MaxBytes)
	if err != nil {
		return nil, err
	}
	return d.ParseRequest(path, content)
}

// ParseRequest is LoadRequest for bytes in memory.
func (d *Data) ParseRequest(file string, content []byte) (*Data, error) {
	doc, err := yamldoc.Parse(file, content)
	if err != nil {
		return nil, err
	}
	r := request{Data: d, pending: make([]*edit, d.Len())}
	top := doc.Root.Map("version", "forget", "relabel")
	top["version"].IntOr(1, 1, 1)
	if !top["forget"].Given() && !top["relabel"].Given() {
		doc.Root.Failf("a request needs forget, relabel or both")
	}
	if top["forget"].Given() {
		for _, item := range top["forget"].List() {
			r.forget(item)
		}
	}
	if top["relabel"].Given() {
		for _, item := range top["relabel"].List() {
			r.relabel(item)
		}
	}
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	masked := d.withEdits(r.pending)
	masked.Warnings = slices.Concat(d.Warnings, r.idWarnings(file))
	return masked, nil
}

// request reads entries against the data as it was before them.
type request struct {
	*Data
	pending []*edit
	byID    map[string][]int
	// askedIDs holds the ids that the entries name.
	askedIDs map[string]bool
}

// add gives the rows one more edit. It returns a row whose labels an earlier entry set otherwise, or -1.
func (r *request) add(rows []int, e edit) (contradicted int) {
	next := map[*edit]*edit{}
	for _, i := range rows {
		before := r.pending[i]
		if next[before] == nil {
			after := e
			after.previous = before
			if after.contradicts() {
				return i
			}
			// A row may be named twice, and then has this edit already.
			next[before], next[&after] = &after, &after
		}
		r.pending[i] = next[before]
	}
	return -1
}

func (e *edit) contradicts() bool {
	if len(e.labels) == 0 {
		return false
	}
	decided := map[int]bool{}
	for ; e != nil; e = e.previous {
		for _, b := range e.labels {
			if on, ok := decided[b.label]; ok && on != b.on {
				return true
			}
			decided[b.label] = b.on
		}
	}
	return false
}

// selection returns the rows that an entry names, or all of them if it names none.
func (r *request) selection(keys map[string]yamldoc.Node) (rows []int, named bool) {
	if !keys["rows"].Given() && !keys["ids"].Given() {
		return schedule.InOrder(r.Len()), false
	}
	if keys["rows"].Given() {
		for _, item := range keys["rows"].Items() {
			if n := item.Int(math.MinInt32, math.MaxInt32); n >= 1 && n <= r.Len() {
				rows = append(rows, n-1)
			} else {
				item.Failf("row %d does not exist; %s has rows 1 to %d, not counting the header", n, r.path, r.Len())
			}
		}
	}
	if keys["ids"].Given() {
		for _, item := range keys["ids"].Items() {
			rows = append(rows, r.withID(item)...)
		}
	}
	return rows, true
}

func (r *request) forget(item yamldoc.Node) {
	s, keys := r.spec, item.Map("rows", "ids", "features")
	rows, named := r.selection(keys)
	features := schedule.InOrder(len(s.Features))
	switch {
	case keys["features"].Given():
		r.needMask(keys["features"], FeatureMask)
		features = findColumns(keys["features"], s.Features, "feature")
	case !named:
		item.Failf("a forget entry needs rows, ids or features")
	case s.hasMask(SampleMask) || !s.hasMask(FeatureMask):
		r.needMask(item, SampleMask)
		r.add(rows, edit{drop: true})
		return
	}
	r.add(rows, edit{features: features})
}

func (r *request) needMask(at yamldoc.Node, mask string) {
	if !r.spec.hasMask(mask) {
		at.Failf("this needs a %s mask, which spec %q does not have; add %s to its masks", mask, r.spec.Name, mask)
	}
}

func findColumns(list yamldoc.Node, columns []Column, what string) (found []int) {
	names, byKey := make([]string, len(columns)), map[string]int{}
	for i, c := range columns {
		names[i], byKey[text.Key(c.Name)] = c.Name, i
	}
	for _, item := range list.Items() {
		i, ok := byKey[text.Key(item.String())]
		if !ok {
			item.Failf("%.60q is not a %s of the spec; %s", item.String(), what, text.Suggest(item.String(), names))
			return nil
		}
		found = append(found, i)
	}
	return found
}

// labelBit is a value that one label must take.
type labelBit struct {
	label int
	on    bool
}

// relabel reads `from` against the labels before the request, so that two classes can swap.
func (r *request) relabel(item yamldoc.Node) {
	r.needMask(item, ClassMask)
	var keys map[string]yamldoc.Node
	var from, to []labelBit
	if r.spec.Labels[0].Categories != nil {
		keys = item.Map("rows", "ids", "from", "to")
		if to = r.classBits(keys["to"]); keys["from"].Given() {
			from = r.classBits(keys["from"])
		} else if !keys["rows"].Given() && !keys["ids"].Given() {
			item.Failf("a relabel entry needs rows, ids or from")
		}
	} else {
		keys = item.Map("rows", "ids", "set", "clear")
		for _, key := range []string{"set", "clear"} {
			if keys[key].Given() {
				for _, label := range findColumns(keys[key], r.spec.Labels, "label") {
					to = append(to, labelBit{label, key == "set"})
				}
			}
		}
		if to == nil {
			item.Failf("a relabel entry needs set or clear")
		}
	}
	rows, named := r.selection(keys)
	var chosen []int
	for _, i := range rows {
		switch row := r.Row(i); {
		case row.Absent && named:
			item.Failf("row %d has been dropped, so it cannot be relabelled; remove it from the request", i+1)
		case !row.Absent && row.has(from):
			chosen = append(chosen, i)
		}
	}
	if i := r.add(chosen, edit{labels: to}); i >= 0 {
		item.Failf("this contradicts an earlier relabelling of row %d; keep one of them", i+1)
	}
}

func (r *request) classBits(n yamldoc.Node) []labelBit {
	classes := r.spec.Labels[0].Categories
	class, ok := newCategorySet(classes).find(n.String())
	if !ok {
		n.Failf("%.60q is not a class of the spec; %s", n.String(), text.Suggest(n.String(), classes))
	}
	bits := make([]labelBit, r.spec.Outputs())
	for i := range bits {
		bits[i] = labelBit{i, i+len(classes)-len(bits) == class}
	}
	return bits
}

// has reports whether the row's labels, under its class mask, take these values.
func (r *Row) has(bits []labelBit) bool {
	flips := r.Masks[ClassMask]
	return !slices.ContainsFunc(bits, func(b labelBit) bool {
		return (r.Labels[b.label] == 1) != (flips != nil && flips[b.label]) != b.on
	})
}
