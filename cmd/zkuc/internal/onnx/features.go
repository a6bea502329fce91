package onnx

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
)

// features declares the inputs, and returns what enters the first layer: the numbers, and then each text
// column one-hot. Its column i is the model's input order[i].
func (w *writer) features() (x value, order []int) {
	var numeric, categorical []models.Column
	var oneHotOrder []int
	for _, c := range w.spec.Features {
		first := len(order) + len(oneHotOrder)
		if c.Bits > 0 {
			numeric, order = append(numeric, c), append(order, first)
			continue
		}
		categorical = append(categorical, c)
		for i := range c.Width() {
			oneHotOrder = append(oneHotOrder, first+i)
		}
	}
	var parts []value
	if numeric != nil {
		parts = append(parts, w.scaled(numeric))
	}
	if categorical != nil {
		cells := w.columns(textInput, texts, categorical)
		for i, c := range categorical {
			column := w.applyWith("Gather", []value{cells, w.vector("column", int64s, float64(i))}, intAttribute("axis", 1))
			parts = append(parts, w.oneHot(column, c))
		}
	}
	return w.join(parts...), append(order, oneHotOrder...)
}

func (w *writer) columns(input value, e element, columns []models.Column) value {
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	w.name(input, names)
	return w.input(input, e, len(columns))
}

// scaled keeps the scaling apart from the weights. Folded in, it would have float32 subtract large
// and nearly equal numbers.
func (w *writer) scaled(columns []models.Column) value {
	var lowest, highest, centres, units []float64
	for _, c := range columns {
		lowest, highest = append(lowest, c.Lo), append(highest, c.Hi)
		centres, units = append(centres, c.Unscale(0)), append(units, unit(c))
	}
	e := elementFor(columns...)
	given := w.columns(numbersInput, e, columns)
	x := w.apply("Max", given, w.vector("lowest", e, lowest...))
	x = w.apply("Min", x, w.vector("highest", e, highest...))
	x = w.apply("Sub", x, w.vector("centre", e, centres...))
	x = w.apply("Div", x, w.vector("unit", e, units...))
	missing := w.apply("IsNaN", w.cast(given, float32s))
	return w.apply("Where", missing, w.vector("missing", float32s, 0), w.cast(x, float32s))
}

// noCategory is the index of missing text, which turns on no input.
const noCategory = -1

func (w *writer) oneHot(cells value, c models.Column) value {
	unlisted := noCategory
	if c.Other {
		unlisted = slices.IndexFunc(c.Categories, func(name string) bool { return text.Key(name) == "other" })
	}
	spellings, indices := vocabulary(c)
	index := w.translate(cells,
		stringsAttribute("keys_strings", spellings), intsAttribute("values_int64s", indices), intAttribute("default_int64", unlisted))
	return w.cast(w.apply("Equal", index, w.vector("categories", int64s, upTo[float64](c.Width())...)), float32s)
}

// missingMarks are the candidates for text that stands for no value. Package table decides.
var missingMarks = []string{"", "na", "n/a", "#n/a", "<na>", "NaN", "null", "none", "?", `\n`}

// vocabulary lists the text that a column knows, each with its category's index. A runtime compares
// bytes, so the usual capitalisations are spelled out.
func vocabulary(c models.Column) (spellings []string, indices []int) {
	seen := map[string]bool{}
	add := func(word string, index int) {
		lower := strings.ToLower(word)
		_, initial := utf8.DecodeRuneInString(lower)
		capital := strings.ToUpper(lower[:initial]) + lower[initial:]
		for _, spelling := range []string{word, lower, strings.ToUpper(word), capital} {
			if !seen[spelling] && text.Key(spelling) == text.Key(word) {
				seen[spelling] = true
				spellings, indices = append(spellings, spelling), append(indices, index)
			}
		}
	}
	declared := map[string]bool{}
	for i, name := range c.Categories {
		declared[text.Key(name)] = true
		add(name, i)
	}
	for _, mark := range missingMarks {
		if table.IsMissing(mark) && !declared[text.Key(mark)] {
			add(mark, noCategory)
		}
	}
	return spellings, indices
}
