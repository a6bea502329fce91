package workbook

import (
	"encoding/xml"
	"errors"
	"io"
)

// maxDepth bounds the elements that are open at once, each of which the decoder remembers.
const maxDepth = 64

// visitor hears of a part's elements and text. Any of its functions may be nil. The path holds the
// names of the open elements, the innermost last.
type visitor struct {
	start func(path []string, e xml.StartElement) error
	text  func(path []string, data []byte)
	end   func(path []string) error
}

// errEnough ends a walk early, and is no fault.
var errEnough = errors.New("enough")

// walk reads a part to its end, so that its checksum is verified too.
func (b *book) walk(part string, v visitor) error {
	return b.read(part, func(d *xml.Decoder) error {
		var path []string
		for empty := true; ; empty = empty && len(path) == 0 {
			token, err := d.Token()
			switch {
			case errors.Is(err, io.EOF) && empty:
				return errors.New("a part is empty")
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return err
			}
			path, err = v.visit(path, token)
			if err != nil {
				return err
			}
		}
	})
}

func (v visitor) visit(path []string, token xml.Token) (after []string, err error) {
	switch token := token.(type) {
	case xml.StartElement:
		path = append(path, token.Name.Local)
		if len(path) > maxDepth {
			return nil, errors.New("its XML is nested too deeply")
		}
		if v.start != nil {
			err = v.start(path, token)
		}
	case xml.CharData:
		if v.text != nil {
			v.text(path, token)
		}
	case xml.EndElement:
		if v.end != nil {
			err = v.end(path)
		}
		path = path[:len(path)-1]
	}
	return path, err
}

// inside reports whether the innermost elements have these names.
func inside(path []string, parent, name string) bool {
	n := len(path)
	return n >= 2 && path[n-1] == name && path[n-2] == parent
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
