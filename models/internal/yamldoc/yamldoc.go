// Package yamldoc reads YAML strictly, with errors that name the file, line and column.
//
// The first error is kept, and later reads return zero values, so a reader checks once at the end.
package yamldoc

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/zkuc/zkuc/internal/text"
)

const (
	// MaxBytes limits a document.
	MaxBytes = 4 << 20
	// maxItems limits the list items read, which aliases could otherwise multiply.
	maxItems = 1 << 21
)

// Place is a position in a file.
type Place struct {
	File         string
	Line, Column int
}

// Errorf puts the place before the cause.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d:%d: %s", p.File, p.Line, p.Column, fmt.Sprintf(format, args...))
}

// Doc is one document.
type Doc struct {
	// Text is the document as UTF-8.
	Text  string
	Root  Node
	err   error
	items int
}

// Node is a value, or the absence of one, in which case Place is that of its parent.
type Node struct {
	Place Place
	doc   *Doc
	node  *yaml.Node
	name  string
}

var syntaxError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// Parse reads the syntax.
func Parse(file string, data []byte) (*Doc, error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("%s: is larger than the limit of %d bytes", file, MaxBytes)
	}
	content, guessed, err := text.Decode(data, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if guessed && text.GarbledLine(content) > 0 {
		return nil, fmt.Errorf("%s:%d:1: this line is neither UTF-8 nor windows-1252; save the file as UTF-8", file, text.GarbledLine(content))
	}
	decoder := yaml.NewDecoder(strings.NewReader(content))
	var root *yaml.Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			line := 1
			if m := syntaxError.FindStringSubmatch(err.Error()); m != nil && m[1] != "" {
				line, _ = strconv.Atoi(m[1])
			}
			if indentedWithTab(content, line) {
				return nil, Place{file, line, 1}.Errorf("this is not valid YAML: the line is indented with a tab; indent with spaces")
			}
			return nil, explain(file, content, Place{file, line, 1}.Errorf(
				"this is not valid YAML: %s; check the brackets and quotes, and indent with spaces",
				syntaxError.ReplaceAllString(err.Error(), "")))
		}
		if len(document.Content) == 0 || isBlank(document.Content[0]) {
			continue
		}
		if root != nil {
			return nil, explain(file, content, Place{file, document.Line, 1}.Errorf("a second document starts here; keep one in each file"))
		}
		root = document.Content[0]
	}
	if root == nil {
		return nil, Place{file, 1, 1}.Errorf("the file is empty")
	}
	d := &Doc{Text: content}
	d.Root = Node{doc: d, Place: Place{File: file}}.child(root, "the file")
	return d, nil
}

func isBlank(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && n.Tag == "!!null" && n.Value == ""
}

// Err returns the first error.
func (d *Doc) Err() error { return d.err }

func (n Node) child(value *yaml.Node, name string) Node {
	place := Place{n.Place.File, value.Line, value.Column}
	if value.Kind == yaml.AliasNode {
		value = value.Alias
	}
	return Node{Place: place, doc: n.doc, node: value, name: name}
}

// Failf records an error at the node.
func (n Node) Failf(format string, args ...any) {
	if n.doc.err == nil {
		n.doc.err = explain(n.Place.File, n.doc.Text, n.Place.Errorf(format, args...))
	}
}

// Given reports whether the key is in the file.
func (n Node) Given() bool { return n.node != nil }

func (n Node) is(kind yaml.Kind, description string) bool {
	switch {
	case n.node == nil:
		n.Failf("%s is missing; add it here as %s", n.name, description)
	case isBlank(n.node):
		n.Failf("%s must be %s, and is empty", n.name, description)
	case n.node.Kind != kind:
		n.Failf("%s must be %s", n.name, description)
	}
	return n.doc.err == nil
}

// Map returns a node for each allowed key, given or not. Any other key is an error.
func (n Node) Map(allowed ...string) map[string]Node {
	out := make(map[string]Node, len(allowed))
	for _, key := range allowed {
		out[key] = Node{Place: n.Place, doc: n.doc, name: key}
	}
	if !n.is(yaml.MappingNode, "a mapping with keys from "+text.List(allowed)) {
		return out
	}
	for pair := range slices.Chunk(n.node.Content, 2) {
		key := n.child(pair[0], "a key")
		name := key.String()
		switch {
		case !slices.Contains(allowed, name):
			key.Failf("%.60q is not a key of %s; %s", name, n.name, text.Suggest(name, allowed))
		case out[name].Given():
			key.Failf("%q is given twice; keep one", name)
		default:
			out[name] = n.child(pair[1], name)
		}
	}
	return out
}

// List returns the items, which may be none.
func (n Node) List() []Node {
	if !n.is(yaml.SequenceNode, "a list, such as [a, b]") {
		return nil
	}
	if n.doc.items += len(n.node.Content); n.doc.items > maxItems {
		n.Failf("the file exceeds the limit of %d list items", maxItems)
		return nil
	}
	out := make([]Node, len(n.node.Content))
	for i, item := range n.node.Content {
		out[i] = n.child(item, "an item of "+n.name)
	}
	return out
}

// Items is List for a list that must not be empty.
func (n Node) Items() []Node {
	items := n.List()
	if len(items) == 0 {
		n.Failf("%s is an empty list; name at least one", n.name)
	}
	return items
}

// String returns a scalar as it was written, so that `no` and `007` stay text.
func (n Node) String() string {
	if !n.is(yaml.ScalarNode, "a single value") {
		return ""
	}
	value := text.Trim(n.node.Value)
	if value == "" {
		n.Failf("%s must not be empty", n.name)
	}
	return value
}

// OneOf returns the choice that the scalar names, in any case.
func (n Node) OneOf(choices ...string) string {
	value := n.String()
	if !slices.Contains(choices, text.Key(value)) {
		n.Failf("%s cannot be %.60q; %s", n.name, value, text.Suggest(value, choices))
	}
	return text.Key(value)
}

// Bool reads true or false.
func (n Node) Bool() bool {
	value := n.OneOf("true", "false", "yes", "no")
	return value == "true" || value == "yes"
}

// Int reads a decimal whole number in [lo, hi].
func (n Node) Int(lo, hi int) int {
	value := n.String()
	v, err := strconv.Atoi(strings.TrimSuffix(value, ".0"))
	if err != nil || v < lo || v > hi {
		n.Failf("%s must be a whole number from %d to %d, not %.40q", n.name, lo, hi, value)
		return lo
	}
	return v
}

// IntOr is Int for an optional key.
func (n Node) IntOr(fallback, lo, hi int) int {
	if !n.Given() {
		return fallback
	}
	return n.Int(lo, hi)
}

// Float reads a number in [lo, hi].
func (n Node) Float(lo, hi float64) float64 {
	value := n.String()
	v, err := strconv.ParseFloat(strings.Replace(value, "\u2212", "-", 1), 64)
	if err != nil || math.IsNaN(v) || v < lo || v > hi {
		n.Failf("%s must be a number from %g to %g, with a point as its decimal mark, not %.40q", n.name, lo, hi, value)
		return lo
	}
	return v
}

// FloatOr is Float for an optional key.
func (n Node) FloatOr(fallback, lo, hi float64) float64 {
	if !n.Given() {
		return fallback
	}
	return n.Float(lo, hi)
}
