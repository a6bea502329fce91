// Package bench compares back ends. It times real zkuc processes, so that it measures what a user
// gets, peak memory included.
package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/zkuc/zkuc/internal/text"
)

// Case is one circuit to measure.
type Case struct {
	Name    string `json:"case"`
	Circuit string `json:"circuit"`
	Batch   int    `json:"batch"`
	Masks   bool   `json:"masks"`
	// Baseline names the hand-written circuit to measure beside it: "lr", "nn" or "".
	Baseline string `json:"-"`
	// Spec and Data are the files' contents.
	Spec, Data []byte `json:"-"`
}

// Samples is a measure's values, one for each run.
type Samples []float64

// Median is 0 without samples.
func (s Samples) Median() float64 {
	if len(s) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

// MarshalJSON gives the median and the spread.
func (s Samples) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Median float64 `json:"median"`
		Min    float64 `json:"min"`
		Max    float64 `json:"max"`
		Runs   int     `json:"runs"`
	}{s.Median(), slices.Min(s), slices.Max(s), len(s)})
}

// Row is one back end on one case.
type Row struct {
	Case
	Backend     string `json:"backend"`
	Missing     string `json:"missing,omitempty"`
	Constraints int    `json:"constraints,omitempty"`
	ProofBytes  int    `json:"proof_bytes,omitempty"`
	KeyBytes    int64  `json:"key_bytes,omitempty"`

	Compile Samples `json:"compile_seconds,omitempty"`
	Setup   Samples `json:"setup_seconds,omitempty"`
	Witness Samples `json:"witness_seconds,omitempty"`
	Prove   Samples `json:"prove_seconds,omitempty"`
	Process Samples `json:"process_seconds,omitempty"`
	Verify  Samples `json:"verify_seconds,omitempty"`
	// The peaks are in MiB, and absent on Windows.
	SetupMemory Samples `json:"setup_peak_mib,omitempty"`
	ProveMemory Samples `json:"prove_peak_mib,omitempty"`

	build *build
	// prover is set where the row proves from a witness file.
	prover string
}

// Options says how to measure.
type Options struct {
	// Self is the zkuc executable.
	Self     string
	Backends []string
	// Runs counts the proofs, and BuildRuns the compilations and set-ups.
	Runs, BuildRuns int
	// CircuitVersion is 0 for each target's own.
	CircuitVersion int
	// NodeModules holds circomlib, for the baseline.
	NodeModules string
	Progress    func(done, total int)
	// Notice hears the memory that a large circuit will take.
	Notice func(string)
}

// Results is one run of the benchmark.
type Results struct {
	Version int    `json:"version"`
	Machine string `json:"machine"`
	Rows    []*Row `json:"rows"`
}

type runner struct {
	Options
	dir string
}

// Run interleaves the back ends, so that a drift in the machine's speed touches them all alike.
func Run(ctx context.Context, cases []Case, options Options) (*Results, error) {
	for _, name := range options.Backends {
		if !slices.Contains(Backends(), name) {
			return nil, fmt.Errorf("%q is not a back end; %s", name, text.Suggest(name, Backends()))
		}
	}
	if options.Runs < 1 || options.BuildRuns < 1 || options.Runs > 1000 || options.BuildRuns > 1000 {
		return nil, fmt.Errorf("the number of runs must be 1 to 1000")
	}
	dir, err := os.MkdirTemp("", "zkuc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	r := &runner{options, dir}
	results := &Results{Version: 1, Machine: fmt.Sprintf("%s/%s, %s, %s", runtime.GOOS, runtime.GOARCH, text.Count(runtime.GOMAXPROCS(0), "core"), runtime.Version())}
	var tasks []func() error
	for i, c := range cases {
		rows, err := r.plan(c, filepath.Join(dir, strconv.Itoa(i)))
		if err != nil {
			return nil, err
		}
		if err := r.afford(c, rows); err != nil {
			return nil, err
		}
		results.Rows, tasks = append(results.Rows, rows...), append(tasks, r.schedule(ctx, rows)...)
	}
	for i, task := range tasks {
		if err := task(); err != nil {
			return nil, err
		}
		options.Progress(i+1, len(tasks))
	}
	for _, row := range results.Rows {
		if b := row.build; b != nil {
			row.Constraints, row.KeyBytes, row.Compile, row.Setup, row.SetupMemory = b.constraints, b.keyBytes, b.compile, b.setup, b.memory
		}
	}
	return results, nil
}

func (r *runner) schedule(ctx context.Context, rows []*Row) (tasks []func() error) {
	var builds []*build
	for _, row := range rows {
		if row.build != nil && !slices.Contains(builds, row.build) {
			builds = append(builds, row.build)
		}
	}
	for run := range r.BuildRuns {
		for _, b := range builds {
			if run == 0 || b.baseline == "" { // circom takes long, and is not what is compared
				tasks = append(tasks, func() error { return r.make(ctx, b) })
			}
		}
	}
	for range r.Runs {
		for _, row := range rows {
			if row.build != nil {
				tasks = append(tasks, func() error { return r.prove(ctx, row) })
			}
		}
	}
	return tasks
}

// answer holds what any zkuc command may print, and what its process took.
type answer struct {
	Constraints    int     `json:"constraints"`
	ProofBytes     int     `json:"proof_bytes"`
	KeyBytes       int64   `json:"key_bytes"`
	CompileSeconds float64 `json:"compile_seconds"`
	SetupSeconds   float64 `json:"setup_seconds"`
	WitnessSeconds float64 `json:"witness_seconds"`
	ProveSeconds   float64 `json:"prove_seconds"`
	VerifySeconds  float64 `json:"verify_seconds"`

	seconds float64
	memory  Samples
	output  []byte
}

func execute(ctx context.Context, dir, program string, arguments ...string) (a answer, err error) {
	command := exec.CommandContext(ctx, program, arguments...)
	var complaints bytes.Buffer
	command.Dir, command.Stderr = dir, &complaints
	start := time.Now()
	if a.output, err = command.Output(); err != nil {
		return a, fmt.Errorf("%s %s failed (%w): %.400s", filepath.Base(program), arguments[0], err, complaints.Bytes())
	}
	a.seconds, a.memory = time.Since(start).Seconds(), peakMemory(command.ProcessState)
	return a, nil
}

func (r *runner) zkuc(ctx context.Context, dir string, arguments ...string) (answer, error) {
	a, err := execute(ctx, dir, r.Self, append(arguments, "--json")...)
	if err == nil {
		err = json.Unmarshal(a.output, &a)
	}
	return a, err
}
