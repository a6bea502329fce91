// Package tabletest holds what the tests of package table and of its readers share.
package tabletest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/testkit"
)

// Read finds the names, which have commas between them.
func Read(content, names string, options table.Options) (*table.Table, error) {
	t, err := table.Parse("t", []byte(content), strings.Split(names, ","), options)
	if err == nil {
		_, err = t.Columns(strings.Split(names, ","))
	}
	return t, err
}

// Show writes a table with | between cells, and / between rows.
func Show(t *table.Table) string {
	lines := []string{strings.Join(t.Header.Cells, "|")}
	for row := range t.Len() {
		var cells []string
		for at := range t.Header.Cells {
			cells = append(cells, t.Column(at).Cell(row))
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, "/")
}

// A Reading wants the table as Show writes it, or after a ! a part of the error.
type Reading = struct {
	Name, Content, Names string
	Options              table.Options
	Want                 string
}

// Check tries each reading.
func Check(t *testing.T, readings []Reading) {
	t.Helper()
	for _, r := range readings {
		got, err := Read(r.Content, r.Names, r.Options)
		Expect(t, r.Name, r.Want, err, func() string { return Show(got) })
	}
}

// Expect compares a result, or its error, with what is wanted, written as in a Reading.
func Expect(t *testing.T, name, want string, err error, got func() string) {
	t.Helper()
	fragment, fails := strings.CutPrefix(want, "!")
	switch {
	case err != nil && (!fails || !strings.Contains(err.Error(), fragment)):
		t.Errorf("%s: got the error %v, want %s", name, err, want)
	case err == nil && got() != want:
		t.Errorf("%s: got %s, want %s", name, got(), want)
	}
}

// Allocated counts all that a function allocates, which bounds what it holds at once.
func Allocated(run func()) memory.Bytes {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return memory.Bytes(after.TotalAlloc - before.TotalAlloc)
}

// Gzipped compresses a file.
func Gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	testkit.Must(w.Write([]byte(content)))
	_ = w.Close() // it writes to memory
	return out.String()
}

// Values writes a column of numbers with spaces between them.
func Values(t *table.Table, n table.Numbers) string {
	out := make([]float64, t.Len())
	for row := range out {
		out[row] = n.At(row)
	}
	return strings.Trim(fmt.Sprint(out), "[]")
}

// AnyValue accepts every number.
func AnyValue(int, float64) bool { return true }
