package bench

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
)

type measure struct {
	key, title string
	of         func(*Row) Samples
}

var measures = []measure{
	{"compile_seconds", "compile s", func(r *Row) Samples { return r.Compile }},
	{"setup_seconds", "set-up s", func(r *Row) Samples { return r.Setup }},
	{"witness_seconds", "witness s", func(r *Row) Samples { return r.Witness }},
	{"prove_seconds", "prove s", func(r *Row) Samples { return r.Prove }},
	{"process_seconds", "process s", func(r *Row) Samples { return r.Process }},
	{"verify_seconds", "verify s", func(r *Row) Samples { return r.Verify }},
	{"setup_peak_mib", "set-up MiB", func(r *Row) Samples { return r.SetupMemory }},
	{"prove_peak_mib", "prove MiB", func(r *Row) Samples { return r.ProveMemory }},
}

func (s Samples) String() string {
	if len(s) == 0 {
		return "-"
	}
	if len(s) == 1 || s.Median() == 0 {
		return report.Number(s.Median())
	}
	return fmt.Sprintf("%s ±%.0f%%", report.Number(s.Median()), 50*(slices.Max(s)-slices.Min(s))/s.Median())
}

func (c Case) title() string {
	title := fmt.Sprintf("%s, batch %d", c.Name, c.Batch)
	if !c.Masks {
		title += ", no masks"
	}
	return title
}

// Table has a header, and each measure's median with half its range.
func (r *Results) Table() [][]string {
	table := [][]string{{"case", "back end", "constraints"}}
	for _, m := range measures {
		table[0] = append(table[0], m.title)
	}
	table[0] = append(table[0], "proof B", "key MiB")
	for _, row := range r.Rows {
		if row.Missing != "" {
			table = append(table, []string{row.title(), row.Backend, "missing"})
			continue
		}
		cells := []string{row.title(), row.Backend, strconv.Itoa(row.Constraints)}
		for _, m := range measures {
			cells = append(cells, m.of(row).String())
		}
		table = append(table, append(cells, strconv.Itoa(row.ProofBytes), report.Number(float64(row.KeyBytes)/(1<<20))))
	}
	return table
}

// Notes explains the table, and draws the comparisons that the run allows.
func (r *Results) Notes() []string {
	notes := []string{
		"Medians, with half the range of the runs. Every timed proof was verified. Machine: " + r.Machine + ".",
		"prove includes the witness and leaves out loading the key; process is the whole prover process.",
		"snarkjs and rapidsnark load their key within both. The baseline is hand-written Circom on rapidsnark, without its witness.",
	}
	for _, row := range r.Rows {
		peer := func(backend string) *Row {
			i := slices.IndexFunc(r.Rows, func(p *Row) bool { return p.title() == row.title() && p.Backend == backend && p.Missing == "" })
			if i < 0 {
				return nil
			}
			return r.Rows[i]
		}
		var note string
		switch {
		case row.Missing != "":
			note = fmt.Sprintf("%s is missing: %s.", row.Backend, row.Missing)
		case row.Backend == baselineBackend && peer("groth16") != nil:
			ours := peer("groth16")
			note = fmt.Sprintf("%s: groth16 is %.1f times as fast as the baseline as whole processes, and %.1f times with its own key loaded.",
				row.title(), row.Process.Median()/ours.Process.Median(), row.Prove.Median()/ours.Prove.Median())
		case row.Backend == "rapidsnark" && peer("native") != nil:
			note = fmt.Sprintf("%s: on one .zkey, native is %.2f times as fast as rapidsnark, as whole processes.", row.title(), row.Process.Median()/peer("native").Process.Median())
		case row.Backend == baselineNative && peer(baselineBackend) != nil:
			note = fmt.Sprintf("%s: on the baseline's .zkey, native is %.2f times as fast as rapidsnark, as whole processes.",
				row.title(), peer(baselineBackend).Process.Median()/row.Process.Median())
		}
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// inert keeps a spreadsheet from reading a user's text as a formula.
func inert(s string) string {
	if s != "" && strings.ContainsRune("=+-@\t\r\n", rune(s[0])) {
		return "'" + s
	}
	return s
}

// CSV has a median, a least and a greatest value for each measure.
func (r *Results) CSV() ([]byte, error) {
	records := [][]string{{"case", "circuit", "batch", "masks", "backend", "missing", "constraints", "proof_bytes", "key_bytes"}}
	for _, m := range measures {
		records[0] = append(records[0], m.key, m.key+"_min", m.key+"_max")
	}
	for _, row := range r.Rows {
		cells := []string{inert(row.Name), row.Circuit, strconv.Itoa(row.Batch), strconv.FormatBool(row.Masks), row.Backend, row.Missing, "", "", ""}
		if row.Missing == "" {
			copy(cells[6:], []string{strconv.Itoa(row.Constraints), strconv.Itoa(row.ProofBytes), strconv.FormatInt(row.KeyBytes, 10)})
		}
		for _, m := range measures {
			if s := m.of(row); len(s) > 0 {
				cells = append(cells, fmt.Sprint(s.Median()), fmt.Sprint(slices.Min(s)), fmt.Sprint(slices.Max(s)))
			} else {
				cells = append(cells, "", "", "")
			}
		}
		records = append(records, cells)
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

var plotted = []measure{
	{"prove", "Proving time", func(r *Row) Samples { return r.Prove }},
	{"constraints", "Constraints", func(r *Row) Samples { return Samples{float64(r.Constraints)} }},
}

// Charts returns bars for a single case, and else lines over the batch size, by file name.
func (r *Results) Charts() (names []string, charts []report.Chart) {
	rows := slices.DeleteFunc(slices.Clone(r.Rows), func(row *Row) bool { return row.Missing != "" })
	if !slices.ContainsFunc(rows, func(row *Row) bool { return row.title() != rows[0].title() }) {
		for _, m := range []measure{measures[3], measures[4], plotted[1], measures[1], measures[7]} {
			chart := report.Chart{Title: m.title}
			for _, row := range rows {
				if s := m.of(row); len(s) > 0 {
					chart.Bars = append(chart.Bars, report.Bar{Name: row.Backend, Value: s.Median(), Low: slices.Min(s), Top: slices.Max(s)})
				}
			}
			if chart.Bars != nil {
				names, charts = append(names, m.key), append(charts, chart)
			}
		}
		return names, charts
	}
	for i, row := range rows {
		for _, m := range plotted {
			if i == 0 || row.Name != rows[i-1].Name {
				names, charts = append(names, row.Name+"-"+m.key), append(charts, overBatches(rows, row.Name, m))
			}
		}
	}
	return names, charts
}

func overBatches(rows []*Row, name string, m measure) report.Chart {
	chart := report.Chart{Title: m.title + ", " + name, XLabel: "rows in the batch", YLabel: "log scale", LogY: true}
	if m.key == "prove" {
		chart.YLabel = "seconds, log scale"
	}
	for _, row := range rows {
		label := row.Backend
		if !row.Masks {
			label += ", no masks"
		}
		if row.Name != name {
			continue
		}
		at := slices.IndexFunc(chart.Series, func(s report.Series) bool { return s.Name == label })
		if at < 0 {
			at, chart.Series = len(chart.Series), append(chart.Series, report.Series{Name: label, Dashed: !row.Masks, Colour: slices.Index(append(Backends(), baselineBackend, baselineNative), row.Backend)})
		}
		s := &chart.Series[at]
		s.X, s.Y = append(s.X, float64(row.Batch)), append(s.Y, m.of(row).Median())
	}
	return chart
}

// HTML is one page with the plots and the table.
func (r *Results) HTML() ([]byte, error) {
	_, charts := r.Charts()
	return report.Benchmark{Title: "zkuc benchmark", Notes: r.Notes(), Table: r.Table(), Charts: charts}.HTML()
}
