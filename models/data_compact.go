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

// compactColumn keeps each distinct cell once.
type compactColumn struct {
	cells []scaledCell
	// first is the column's first input, or output.
	first int
}

// compactRows builds a Row when it is asked for. It does not change once it is read.
type compactRows struct {
	features, labels []compactColumn
	// codes has a byte or so for each feature and then each label: the index into the column's cells.
	codes           *packed.Matrix
	lines           packed.List
	ids             *table.Column
	inputs, outputs int
	masksFeatures   bool
}

func (c *compactRows) feature(row, f int) *scaledCell {
	return &c.features[f].cells[c.codes.At(row, f)]
}

func (c *compactRows) label(row, l int) *scaledCell {
	return &c.labels[l].cells[c.codes.At(row, len(c.features)+l)]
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
		cell := c.feature(i, f)
		if !cell.missing {
			row.Features[c.features[f].first+int(cell.at)] = cell.value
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
		cell := c.label(i, l)
		// A logistic model keeps only the second class's bit, so its column starts at -1.
		if at := c.labels[l].first + int(cell.at); at >= 0 {
			labels[at] = cell.value
		}
	}
}

func (c *compactRows) lacksLabel(i int) bool {
	for l := range c.labels {
		if c.label(i, l).missing {
			return true
		}
	}
	return false
}

func (c *compactRows) lacksFeatures(i int) bool {
	for f := range c.features {
		if !c.feature(i, f).missing {
			return false
		}
	}
	return true
}
