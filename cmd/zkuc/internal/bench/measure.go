package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/cmd/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
)

// build is a compiled circuit with its key, in a folder that several rows may share.
type build struct {
	dir      string
	settings folder.Settings
	baseline string
	batch    int

	constraints            int
	keyBytes               int64
	compile, setup, memory Samples
}

// baselineProver proves the hand-written circuit.
const baselineProver = "rapidsnark"

// entry is a benchmark with its target.
type entry struct {
	backend.Benchmark
	target backend.Target
}

func entries() (all []entry) {
	for _, target := range backends.Targets {
		for _, benchmark := range target.Info().Benchmarks {
			all = append(all, entry{Benchmark: benchmark, target: target})
		}
	}
	return all
}

// Backends lists what can be measured.
func Backends() (names []string) {
	for _, e := range entries() {
		names = append(names, e.Name)
	}
	return names
}

func isTool(prover string) bool { return prover != "" && prover != backend.Native }

// newRow has no build if something that it needs is missing.
func newRow(c Case, name, prover string, b *build, missing error) *Row {
	if isTool(prover) {
		if _, err := workdir.Interchange().ToolCommand(prover, b.dir); err != nil {
			missing = errors.New(prover + " is not on PATH")
		}
	}
	if missing != nil {
		return &Row{Case: c, Backend: name, Missing: missing.Error()}
	}
	return &Row{Case: c, Backend: name, build: b, prover: prover}
}

// plan writes a case's files and lists its rows. Those with equal settings share a build.
func (r *runner) plan(c Case, dir string) (rows []*Row, err error) {
	all, builds := entries(), map[folder.Settings]*build{}
	for _, name := range r.Backends {
		e := all[slices.IndexFunc(all, func(e entry) bool { return e.Name == name })] // Run has checked the name
		settings := folder.SettingsOf(e.target, e.Options, c.Circuit)
		settings.CircuitVersion = r.CircuitVersion
		if builds[settings] == nil {
			builds[settings] = &build{dir: filepath.Join(dir, settings.Target+"-"+settings.RangeChecks), settings: settings}
		}
		rows = append(rows, newRow(c, name, e.Prover, builds[settings], nil))
	}
	if c.Baseline != "" {
		_, missing := r.findCircom()
		b := &build{dir: filepath.Join(dir, "baseline"), baseline: c.Baseline, batch: c.Batch}
		rows = append(rows, newRow(c, baselineBackend, baselineProver, b, missing))
		if slices.Contains(r.Backends, backend.Native) {
			rows = append(rows, newRow(c, baselineNative, backend.Native, b, missing))
		}
	}
	return rows, errors.Join(
		files.Write(filepath.Join(dir, "spec.yaml"), c.Spec, files.Secret),
		files.Write(filepath.Join(dir, "data"), c.Data, files.Secret))
}

// afford refuses a circuit that cannot be compiled here, before anything is measured.
func (r *runner) afford(c Case, rows []*Row) error {
	spec, err := models.ParseSpec(c.Name, c.Spec)
	if err != nil {
		return err
	}
	asked := map[*build]bool{}
	for _, row := range rows {
		if row.build == nil || row.build.baseline != "" || asked[row.build] {
			continue
		}
		asked[row.build] = true
		d, err := workdir.Plan("", spec, row.build.settings)
		if err != nil {
			return err
		}
		notice, err := d.Afford(folder.Compiling)
		if err != nil {
			return fmt.Errorf("back end %s: %w", row.Backend, err)
		}
		if notice != "" {
			r.Notice(notice)
		}
	}
	return nil
}

func (r *runner) make(ctx context.Context, b *build) error {
	parent := filepath.Dir(b.dir)
	if b.baseline != "" {
		if err := r.compileBaseline(ctx, b); err != nil {
			return err
		}
	} else {
		a, err := r.zkuc(ctx, parent, "compile", "spec.yaml", "-o", b.dir,
			"--target", b.settings.Target, "--range-checks", b.settings.RangeChecks, "--circuit", b.settings.Circuit,
			"--circuit-version", strconv.Itoa(b.settings.CircuitVersion))
		if err != nil {
			return err
		}
		b.constraints, b.compile = a.Constraints, append(b.compile, a.CompileSeconds)
	}
	a, err := r.zkuc(ctx, parent, "setup", b.dir, "--dev")
	b.keyBytes, b.setup, b.memory = a.KeyBytes, append(b.setup, a.SetupSeconds), append(b.memory, a.memory...)
	return err
}

// prove times one proof, and fails unless it verifies.
func (r *runner) prove(ctx context.Context, row *Row) (err error) {
	var a answer
	proofDir := row.build.dir
	if row.prover != "" {
		proofDir = filepath.Join(row.build.dir, row.Backend)
		a, err = r.proveFromZKey(ctx, row, proofDir)
	} else {
		a, err = r.zkuc(ctx, filepath.Dir(proofDir), "prove", proofDir, "data")
	}
	if err != nil {
		return err
	}
	verified, err := r.zkuc(ctx, proofDir, "verify", ".")
	if row.build.baseline == "" {
		row.Witness = append(row.Witness, a.WitnessSeconds)
	}
	row.ProofBytes, row.Prove, row.Process = verified.ProofBytes, append(row.Prove, a.ProveSeconds), append(row.Process, a.seconds)
	row.Verify, row.ProveMemory = append(row.Verify, verified.VerifySeconds), append(row.ProveMemory, a.memory...)
	return err
}

// proveFromZKey gives each prover the same task: from a .zkey and a .wtns file to a proof.
func (r *runner) proveFromZKey(ctx context.Context, row *Row, dir string) (a answer, err error) {
	b := row.build
	var witness answer
	if b.baseline == "" {
		if witness, err = r.zkuc(ctx, filepath.Dir(b.dir), "witness", b.dir, "data"); err != nil {
			return a, err
		}
	}
	// A fresh folder, so that an earlier proof cannot pass for this one.
	if err := errors.Join(os.RemoveAll(dir), files.Copy(filepath.Join(b.dir, "verification_key.json"), filepath.Join(dir, "verification_key.json"))); err != nil {
		return a, err
	}
	if isTool(row.prover) {
		command, _ := workdir.Interchange().ToolCommand(row.prover, b.dir) // plan has found it
		a, err = execute(ctx, dir, command[0], command[1:]...)
		a.ProveSeconds = a.seconds
	} else {
		zkey, wtns := filepath.Join(b.dir, "circuit.zkey"), filepath.Join(b.dir, "witness.wtns")
		a, err = r.zkuc(ctx, dir, "prove", ".", "--zkey", zkey, "--wtns", wtns)
	}
	a.WitnessSeconds, a.ProveSeconds = witness.WitnessSeconds, a.ProveSeconds+witness.WitnessSeconds
	return a, err
}
