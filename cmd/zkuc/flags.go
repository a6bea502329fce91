package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// choice adds a flag whose values the shell can complete.
func choice(command *cobra.Command, value *string, name, fallback, usage string, values ...string) {
	command.Flags().StringVar(value, name, fallback, usage)
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // the flag is there
}

func required(command *cobra.Command, names ...string) {
	for _, name := range names {
		_ = command.MarkFlagRequired(name) // the flag is there
	}
}

func outFlag(command *cobra.Command, value *string, usage string) {
	command.Flags().StringVarP(value, "out", "o", "", usage)
}

// spareInputs refuses an output that would replace one of the command's own inputs.
func spareInputs(outputs []string, inputs ...string) error {
	for _, output := range outputs {
		for _, input := range inputs {
			a, aErr := os.Stat(output)
			if b, bErr := os.Stat(input); aErr == nil && bErr == nil && os.SameFile(a, b) {
				return fmt.Errorf("%s: is an input of this command, and would be lost; write to another file", output)
			}
		}
	}
	return nil
}

func backendFlags(command *cobra.Command, s *folder.Settings, targets ...string) {
	choice(command, &s.Target, "target", targets[0], "the back end: "+text.List(targets), targets...)
	choice(command, &s.RangeChecks, "range-checks", "", `"lookups", the default where the target has them, or "bits"`, folder.Lookups, folder.Bits)
}

func versionFlag(command *cobra.Command, version *int, fallback string) {
	command.Flags().IntVar(version, "circuit-version", 0,
		"1 rounds every weight in every step, and 2 the error signals (default: "+fallback+")")
}

func circuitFlags(command *cobra.Command, s *folder.Settings) {
	backendFlags(command, s, backends.Targets.Names()...)
	choice(command, &s.Circuit, "circuit", "",
		`"step", "predict", "detect", "segment", "settle", or "unlearn" for all that a project needs`,
		workdir.Step, workdir.Predict, workdir.Detect, workdir.Segment, workdir.Settle, workdir.Unlearn)
	versionFlag(command, &s.CircuitVersion, "the target's")
	command.Flags().IntVar(&s.Steps, "steps", 0, "training steps in one proof of the step circuit")
}

// tableFlags says how to read a table, and which request masks it.
type tableFlags struct {
	models.ReadOptions
	mask string
}

func (f *tableFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.Encoding, "encoding", "", "the table's code page, such as windows-1251, if it is not Unicode or windows-1252")
	choice(command, &f.Decimal, "decimal", "", `the table's decimal mark, "." or ",", if it cannot be told`, ".", ",")
	command.Flags().StringVar(&f.Sheet, "sheet", "", "the sheet of a workbook")
	command.Flags().BoolVar(&f.NoHeader, "no-header", false, "the table's first line is a row; its columns are named 1, 2, and so on")
	command.Flags().StringVar(&f.Columns, "columns", "", "the `names` of the columns of a table that has no header, with commas between them")
	choice(command, &f.Dates, "dates", "", "the `order` in dates such as 01/02/2024: dmy, mdy or ymd", table.DMY, table.MDY, table.YMD)
}

func (f *tableFlags) addWithMask(command *cobra.Command) {
	f.add(command)
	command.Flags().StringVar(&f.mask, "mask", "", "a request `file` with what to forget or relabel")
}

// tableReport is part of the JSON of every command that reads a table.
type tableReport struct {
	Rows         int `json:"rows"`
	EmptyCells   int `json:"empty_cells"`
	Dropped      int `json:"dropped_rows"`
	Clipped      int `json:"clipped_values"`
	Unseen       int `json:"unseen_categories"`
	UnseenLabels int `json:"unseen_labels"`
}

func reportOf(d *models.Data) tableReport {
	return tableReport{d.Len(), d.EmptyCells, d.Dropped, d.Clipped, d.Unseen, d.UnseenLabels}
}

// read is open for callers that need Data.Rows.
func (f *tableFlags) read(c *console, spec *models.Spec, path string) (*models.Data, error) {
	data, err := spec.LoadData(path, f.ReadOptions)
	if err == nil {
		f.warnOfCells(c, path, data)
	}
	return data, err
}

// open keeps the rows compact, and says what it did with imperfect cells.
func (f *tableFlags) open(c *console, spec *models.Spec, path string) (*models.Data, error) {
	data, err := spec.OpenData(path, f.ReadOptions)
	if err == nil {
		f.warnOfCells(c, path, data)
	}
	return data, err
}

// openHeldOut is open for a table that is only scored.
func (f *tableFlags) openHeldOut(c *console, spec *models.Spec, path string) (*models.Data, error) {
	lenient := *f
	lenient.HeldOut = true
	return lenient.open(c, spec, path)
}

func (f *tableFlags) openMasked(c *console, spec *models.Spec, path string) (*models.Data, error) {
	data, err := f.open(c, spec, path)
	if err != nil || f.mask == "" {
		return data, err
	}
	return applyRequest(c, data, f.mask)
}

// applyRequest masks the data, and warns of rows that the request may have missed.
func applyRequest(c *console, data *models.Data, path string) (*models.Data, error) {
	masked, err := data.LoadRequest(path)
	if err != nil {
		return nil, err
	}
	for _, warning := range masked.Warnings[len(data.Warnings):] {
		c.warn("%s", warning)
	}
	return masked, nil
}

func (f *tableFlags) warnOfCells(c *console, path string, data *models.Data) {
	if data.EmptyCells > 0 {
		c.warn("%s: %s, treated as masked", path, text.Count(data.EmptyCells, "empty feature cell"))
	}
	if data.Dropped > 0 && !f.Unlabeled {
		c.warn("%s: dropped %s without a label or without any feature", path, text.Count(data.Dropped, "row"))
	}
	if data.Clipped > 0 {
		c.warn("%s: clipped %s into the declared range", path, text.Count(data.Clipped, "value"))
	}
	if data.Unseen > 0 {
		c.warn("%s: %s with a category that the spec lacks, treated as masked", path, text.Count(data.Unseen, "cell"))
	}
	if data.UnseenLabels > 0 {
		c.warn("%s: %s with a class that the spec lacks, left out of the scores", path, text.Count(data.UnseenLabels, "row"))
	}
}

// userFolder is zkuc's part of the user's cache or configuration, or "" if there is none.
func userFolder(base func() (string, error), name string) string {
	dir, err := base()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "zkuc", name)
}

func workerIdentity() string { return userFolder(os.UserConfigDir, "worker.key") }

type queueFlags unlearn.Queue

func (q *queueFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&q.URL, "queue", "", "prove on the workers of this PostgreSQL `URL`")
	command.Flags().StringArrayVar(&q.Workers, "worker", nil, "the age `key` of a worker that may see witnesses (default: this user's own worker key)")
}

func (q *queueFlags) queue(c *console) *unlearn.Queue {
	if q.URL == "" {
		return nil
	}
	if own := (unlearn.Worker{Identity: workerIdentity()}); q.Workers == nil && files.Exists(own.Identity) {
		if key, err := own.Key(); err == nil {
			q.Workers = []string{key}
		}
	}
	q.Notice = func(message string) { c.warn("%s", message) }
	return (*unlearn.Queue)(q)
}

// readOptional returns nil for an empty path.
func readOptional(path string, limit int64) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	return files.Read(path, limit)
}
