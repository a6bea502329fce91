// Package workbook reads the stored values of an xlsx file, not their display, which may be rounded.
//
// It reads the XML itself. Excelize's row reader ends in silence at damaged XML, cannot tell a
// formula without a value from an empty cell, and copies a shared string for every cell.
package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/zkuc/zkuc/internal/table/grid"
)

// maxOutlineBytes limits the parts that are decoded whole: the list of sheets, and their addresses.
const maxOutlineBytes = 4 << 20

type book struct {
	parts   map[string]*zip.File
	strings []string
	// dateStyles says for each style whether it shows a date.
	dateStyles []bool
	dateKind   grid.Kind
	// uncalculated means that the writer left the formulas for a spreadsheet to work out.
	uncalculated bool
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

func (r relationship) is(kind string) bool { return path.Base(r.Type) == kind }

type outline struct {
	Properties struct {
		Date1904 string `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnLoad string `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

func isTrue(attribute string) bool { return attribute == "1" || attribute == "true" }

func damaged(err error) error {
	if errors.Is(err, grid.ErrCellBytes) {
		return grid.ErrCellBytes
	}
	if placed, ok := errors.AsType[*grid.PlacedError](err); ok {
		return placed
	}
	return fmt.Errorf("is not a readable xlsx workbook (%w); save it again, or as CSV", err)
}

// Open is a grid.Opener.
func Open(file *io.SectionReader) ([]grid.Sheet, error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(err)
	}
	b := &book{parts: map[string]*zip.File{}, dateKind: grid.Date1900}
	var size uint64
	for _, f := range archive.File {
		// The zip reader holds each part to the size that it declares.
		size += min(f.UncompressedSize64, grid.MaxBytes+1)
		b.parts[partKey(f.Name)] = f
	}
	if size > grid.MaxBytes {
		return nil, grid.ErrBytes
	}
	main := b.mainPart()
	if b.parts[partKey(main)] == nil || strings.HasSuffix(main, ".bin") {
		return nil, errors.New("is a zip archive, and not an xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	sheets, err := b.sheets(main)
	if err != nil {
		return nil, damaged(err)
	}
	return sheets, nil
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (b *book) mainPart() string {
	links, _ := b.relationships("") // without them, the usual place is tried
	for _, link := range links {
		if link.is("officeDocument") {
			return link.Target
		}
	}
	return "xl/workbook.xml"
}

// relationships returns a part's links, with their targets as paths from the archive's root.
func (b *book) relationships(part string) ([]relationship, error) {
	dir, name := path.Split(part)
	var list struct {
		Links []relationship `xml:"Relationship"`
	}
	err := b.decode(dir+"_rels/"+name+".rels", &list)
	for i, link := range list.Links {
		if !strings.HasPrefix(link.Target, "/") {
			list.Links[i].Target = path.Join(dir, link.Target)
		}
	}
	return list.Links, err
}

func (b *book) sheets(main string) ([]grid.Sheet, error) {
	var o outline
	if err := b.decode(main, &o); err != nil {
		return nil, err
	}
	if isTrue(o.Properties.Date1904) {
		b.dateKind = grid.Date1904
	}
	b.uncalculated = isTrue(o.Calculation.OnLoad)
	links, err := b.relationships(main)
	if err != nil {
		return nil, err
	}
	byID := map[string]relationship{}
	stringsPart, stylesPart := "xl/sharedStrings.xml", "xl/styles.xml"
	for _, link := range links {
		byID[link.ID] = link
		switch {
		case link.is("sharedStrings"):
			stringsPart = link.Target
		case link.is("styles"):
			stylesPart = link.Target
		}
	}
	if err := errors.Join(b.readStrings(stringsPart), b.readStyles(stylesPart)); err != nil {
		return nil, err
	}
	var sheets []grid.Sheet
	taken := map[string]bool{}
	for _, entry := range o.Sheets {
		link, found := byID[entry.ID]
		if !found || taken[partKey(link.Target)] {
			return nil, fmt.Errorf("the sheet %.60q has no part of its own", entry.Name)
		}
		taken[partKey(link.Target)] = true
		s := &sheet{book: b, name: entry.Name, part: link.Target}
		hidden := entry.State != "" && entry.State != "visible"
		sheets = append(sheets, grid.Sheet{Name: entry.Name, Hidden: hidden, Ragged: true, Rows: grid.Produce(s.rows)})
	}
	return sheets, nil
}

func (b *book) read(part string, use func(*xml.Decoder) error) error {
	f := b.parts[partKey(part)]
	if f == nil {
		return fmt.Errorf("its part %.60q is missing", part)
	}
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		e, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return e.NewDecoder().Reader(r), nil
	}
	return use(decoder)
}

func (b *book) decode(part string, into any) error {
	if f := b.parts[partKey(part)]; f != nil && f.UncompressedSize64 > maxOutlineBytes {
		return fmt.Errorf("its part %.60q is larger than the limit of %d bytes", part, maxOutlineBytes)
	}
	return b.read(part, func(d *xml.Decoder) error { return d.Decode(into) })
}
