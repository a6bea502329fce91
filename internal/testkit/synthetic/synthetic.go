// Package synthetic generates tables that fit a spec, for demonstrations, benchmarks and tests.
package synthetic

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/models"
)

// Rows draws uniform features, and labels from a random linear rule with a little noise.
func Rows(spec *models.Spec, n int, seed uint64) []models.Row {
	random := rand.New(rand.NewPCG(seed, 0))
	rules := make([][]float64, spec.Outputs())
	for k := range rules {
		for range spec.Inputs() {
			rules[k] = append(rules[k], random.NormFloat64()/math.Sqrt(float64(spec.Inputs())))
		}
	}
	rows := make([]models.Row, n)
	for i := range rows {
		row := &rows[i]
		row.ID = fmt.Sprintf("generated-%03d", i+1)
		for _, c := range spec.Features {
			values := make([]float64, c.Width())
			if c.Bits > 0 {
				lo, hi := c.Scale(c.Lo), c.Scale(c.Hi)
				values[0] = lo + (hi-lo)*random.Float64()
			} else {
				values[random.IntN(len(values))] = 1
			}
			row.Features = append(row.Features, values...)
		}
		for _, rule := range rules {
			row.Labels = append(row.Labels, floats.Dot(rule, row.Features)+0.05*random.NormFloat64())
		}
		settle(spec, row.Labels)
	}
	return rows
}

func settle(spec *models.Spec, scores []float64) {
	head, label, top := spec.Head(), spec.Labels[0], floats.MaxIdx(scores)
	for k, v := range scores {
		switch {
		case head == models.RegressionHead:
			scores[k] = min(max(v, label.Scale(label.Lo)), label.Scale(label.Hi))
		case head == models.SoftmaxHead && k == top, head == models.SigmoidHead && v > 0:
			scores[k] = 1
		default:
			scores[k] = 0
		}
	}
}

// CSV writes rows in the spec's own units. It is input for zkuc, so names stay exactly as they are.
func CSV(spec *models.Spec, rows []models.Row) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	var header []string
	for _, c := range slices.Concat(spec.Features, spec.Labels) {
		header = append(header, c.Name)
	}
	write := func(id string, cells []string) {
		if spec.ID != "" {
			cells = append([]string{id}, cells...)
		}
		_ = w.Write(cells) // a buffer never fails
	}
	write(spec.ID, header)
	for _, row := range rows {
		var cells []string
		rest := row.Features
		for i, described := range spec.DescribeFeatures(row.Features) {
			cells, rest = append(cells, cell(spec.Features[i], rest[0], described)), rest[spec.Features[i].Width():]
		}
		for k, c := range spec.Labels {
			if c.Bits == 0 && c.Categories == nil {
				cells = append(cells, fmt.Sprint(row.Labels[k]))
			} else {
				cells = append(cells, cell(c, row.Labels[0], spec.DescribeOutputs(row.Labels)))
			}
		}
		write(row.ID, cells)
	}
	w.Flush()
	return out.Bytes()
}

var dateLayouts = map[string]string{"ymd": time.DateOnly, "dmy": "02/01/2006", "mdy": "01/02/2006"}

func cell(c models.Column, scaled float64, category string) string {
	if c.Bits == 0 {
		return category
	}
	if c.Date != "" {
		return time.Unix(0, 0).UTC().AddDate(0, 0, int(math.Round(c.Unscale(scaled)))).Format(dateLayouts[c.Date])
	}
	decimals := max(3-int(math.Log10(c.Hi-c.Lo)), 0)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(c.Unscale(scaled), 'f', decimals, 64), 64)
	return strconv.FormatFloat(min(max(rounded, c.Lo), c.Hi), 'f', -1, 64)
}
