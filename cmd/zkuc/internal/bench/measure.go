package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/models"
)

// build is a compiled circuit with its key, in a folder that several rows may share.
type build struct {
	dir      string
	settings workdir.Settings
	baseline string
	batch    int
	portable bool

	constraints            int
	keyBytes               int64
	compile, setup, memory Samples
}

func isTool(backend string) bool { return backend == "snarkjs" || backend == "rapidsnark" }

// plan writes a case's files and lists its rows.
func (r *runner) plan(c Case, dir string) (rows []*Row, err error) {
	err = errors.Join(files.Write(filepath.Join(dir, "spec.yaml"), c.Spec, files.Secret), files.Write(filepath.Join(dir, "data"), c.Data, files.Secret))
	newBuild := func(name, target, rangeChecks string) *build {
		settings := workdir.Settings{Target: target, RangeChecks: rangeChecks, Circuit: c.Circuit}
		return &build{dir: filepath.Join(dir, name), settings: settings, portable: settings.IsPortable()}
	}
	portable := newBuild("r1cs", workdir.R1CS, workdir.Bits)
	builds := map[string]*build{
		"groth16":      newBuild("groth16", workdir.Groth16, workdir.Lookups),
		"plonk":        newBuild("plonk", workdir.PLONK, workdir.Lookups),
		"groth16-bits": newBuild("bits", workdir.Groth16, workdir.Bits),
		"native":       portable, "snarkjs": portable, "rapidsnark": portable,
	}
	add := func(backend, prover string, b *build, missing error) {
		row := &Row{Case: c, Backend: backend, build: b}
		if _, err := circom.FindTool(prover, ""); err != nil && isTool(prover) {
			missing = errors.New(prover + " is not on PATH")
		}
		if missing != nil {
			row.Missing, row.build = missing.Error(), nil
		}
		rows = append(rows, row)
	}
	for _, backend := range r.Backends {
		add(backend, backend, builds[backend], nil)
	}
	if c.Baseline != "" {
		_, missing := r.findCircom()
		add(baselineBackend, "rapidsnark", &build{dir: filepath.Join(dir, "baseline"), baseline: c.Baseline, batch: c.Batch, portable: true}, missing)
	}
	return rows, err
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
		notice, err := d.Afford(workdir.Compiling)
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
			"--target", b.settings.Target, "--range-checks", b.settings.RangeChecks, "--circuit", b.settings.Circuit)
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
	if row.build.portable {
		proofDir = filepath.Join(row.build.dir, row.Backend)
		a, err = r.proveFromZKey(ctx, row, proofDir)
	} else {
		a, err = r.zkuc(ctx, filepath.Dir(proofDir), "prove", proofDir, "data")
	}
	if err != nil {
		return err
	}
	verified, err := r.zkuc(ctx, proofDir, "verify", ".")
	if row.Backend != baselineBackend {
		row.Witness = append(row.Witness, a.WitnessSeconds)
	}
	row.ProofBytes, row.Prove, row.Process = verified.ProofBytes, append(row.Prove, a.ProveSeconds), append(row.Process, a.seconds)
	row.Verify, row.ProveMemory = append(row.Verify, verified.VerifySeconds), append(row.ProveMemory, a.memory...)
	return err
}

// proveFromZKey gives each prover the same task: from a .zkey and a .wtns file to a proof.
func (r *runner) proveFromZKey(ctx context.Context, row *Row, dir string) (a answer, err error) {
	b, prover := row.build, row.Backend
	var witness answer
	if prover == baselineBackend {
		prover = "rapidsnark"
	} else if witness, err = r.zkuc(ctx, filepath.Dir(b.dir), "witness", b.dir, "data"); err != nil {
		return a, err
	}
	// A fresh folder, so that an earlier proof cannot pass for this one.
	if err := errors.Join(os.RemoveAll(dir), files.Copy(filepath.Join(b.dir, "verification_key.json"), filepath.Join(dir, "verification_key.json"))); err != nil {
		return a, err
	}
	zkey, wtns := filepath.Join(b.dir, "circuit.zkey"), filepath.Join(b.dir, "witness.wtns")
	if isTool(prover) {
		tool, _ := circom.FindTool(prover, "") // plan has found it
		command := tool.Command(zkey, wtns, "proof.json", "public.json")
		a, err = execute(ctx, dir, command[0], command[1:]...)
		a.ProveSeconds = a.seconds
	} else {
		a, err = r.zkuc(ctx, dir, "prove", ".", "--zkey", zkey, "--wtns", wtns)
	}
	a.WitnessSeconds, a.ProveSeconds = witness.WitnessSeconds, a.ProveSeconds+witness.WitnessSeconds
	return a, err
}
