package models

import (
	"slices"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/packed"
)

// scaledCell is what a cell gives the model: one value, at one of the column's inputs.
type scaledCell struct {
	value float64
	at    int32
	// missing is set for an empty cell, and for one that is unseen.
	missing, unseen bool
}

// compactColumn keeps each distinct cell once, and for each row a code of a byte or so.
type compactColumn struct {
	codes packed.List
	cells []scaledCell
	// first is the column's first input, or output.
	first int
}

func (c *compactColumn) cell(row int) *scaledCell { return &c.cells[c.codes.At(row)] }

// compactRows builds a Row when it is asked for. It does not change once it is read.
type compactRows struct {
	features, labels []compactColumn
	lines            packed.List
	ids              *table.Column
	inputs, outputs  int
	masksFeatures    bool
}

func (c *compactRows) id(i int) string {
	if c.ids == nil {
		return ""
	}
	// A workbook's date cell names a row by its number, as it is stored.
	if stored, isDate := c.ids.StoredDate(c.ids.Code(i)); isDate {
		return stored
	}
	return c.ids.Cell(i)
}

// expandedSize is about what all the rows take as a []Row.
func (c *compactRows) expandedSize() memory.Bytes {
	const rowCost, maskCost = 96, 400
	each := rowCost + 9*(c.inputs+c.outputs) // the allocator rounds 8 bytes up by an eighth at most
	masked := 0
	for f := range c.features {
		if c.masksFeatures && slices.ContainsFunc(c.features[f].cells, func(cell scaledCell) bool { return cell.missing }) {
			masked = maskCost + len(c.features)
		}
	}
	return memory.Bytes(c.lines.Len()) * memory.Bytes(each+masked)
}

func (c *compactRows) row(i int) Row {
	values := make([]float64, c.inputs+c.outputs)
	row := Row{Features: values[:c.inputs:c.inputs], Labels: values[c.inputs:], ID: c.id(i), Line: c.lines.At(i)}
	missing := 0
	for f := range c.features {
		column := &c.features[f]
		cell := column.cell(i)
		if !cell.missing {
			row.Features[column.first+int(cell.at)] = cell.value
			continue
		}
		missing++
		if c.masksFeatures {
			row.mask(FeatureMask, len(c.features), true)[f] = false
		}
	}
	row.Absent = missing == len(c.features) || c.lacksLabel(i)
	if !row.Absent {
		c.fillLabels(row.Labels, i)
	}
	return row
}

func (c *compactRows) fillLabels(labels []float64, i int) {
	for l := range c.labels {
		column := &c.labels[l]
		cell := column.cell(i)
		// A logistic model keeps only the second class's bit, so its column starts at -1.
		if at := column.first + int(cell.at); at >= 0 {
			labels[at] = cell.value
		}
	}
}

func (c *compactRows) lacksLabel(i int) bool {
	for l := range c.labels {
		if c.labels[l].cell(i).missing {
			return true
		}
	}
	return false
}

func (c *compactRows) lacksFeatures(i int) bool {
	for f := range c.features {
		if !c.features[f].cell(i).missing {
			return false
		}
	}
	return true
}
