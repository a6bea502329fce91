package circom

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/ir"
)

// Tool is a prover that runs as a process of its own.
type Tool struct {
	name, path string
	arguments  []string
}

// FindTool locates "rapidsnark" or "snarkjs": at path if that is not empty, and else on PATH,
// where rapidsnark's executable is called prover or rapidsnark.
func FindTool(name, path string) (Tool, error) {
	t := Tool{name: name}
	var candidates []string
	var install string
	switch name {
	case "rapidsnark":
		candidates, install = []string{"prover", "rapidsnark"}, "build it from github.com/iden3/rapidsnark"
	case "snarkjs":
		candidates, install, t.arguments = []string{"snarkjs"}, "install it with `npm install -g snarkjs`", []string{"groth16", "prove"}
	default:
		return t, fmt.Errorf("%q is not a prover; use native, rapidsnark or snarkjs", name)
	}
	if path != "" {
		candidates = []string{path}
	}
	for _, candidate := range candidates {
		if found, err := exec.LookPath(candidate); err == nil {
			t.path, err = filepath.Abs(found)
			return t, err
		}
	}
	return t, fmt.Errorf("the %s executable %q was not found; %s, give its place with --prover-path, or use --prover native", name, candidates[0], install)
}

// Command returns the command line with which the tool proves.
func (t Tool) Command(zkey, wtns, proof, public string) []string {
	return slices.Concat([]string{t.path}, t.arguments, []string{zkey, wtns, proof, public})
}

// ProveWith has the tool prove from the file that k was read from. The tool's exit status means
// little, as rapidsnark's is 0 even for a bad witness, so its proof is verified.
func (k *Key) ProveWith(ctx context.Context, t Tool, zkeyPath string, wires []ir.Element) (Proof, error) {
	if err := k.fits(wires); err != nil {
		return Proof{}, err
	}
	dir, err := os.MkdirTemp("", "zkuc-prove-")
	if err != nil {
		return Proof{}, err
	}
	defer os.RemoveAll(dir)
	if zkeyPath, err = filepath.Abs(zkeyPath); err != nil {
		return Proof{}, err
	}
	witness, proof := filepath.Join(dir, "witness.wtns"), filepath.Join(dir, "proof.json")
	if err := os.WriteFile(witness, iden3.WitnessBytes(wires), files.Secret); err != nil {
		return Proof{}, err
	}
	command := t.Command(zkeyPath, witness, proof, filepath.Join(dir, "public.json"))
	if output, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput(); err != nil {
		return Proof{}, fmt.Errorf("%s failed (%w): %.300q", t.name, err, output)
	}
	written, err := files.Read(proof, snarkjs.MaxBytes)
	if err != nil {
		return Proof{}, fmt.Errorf("%s ended without writing a proof; check that %s is the right executable", t.name, t.path)
	}
	points, err := snarkjs.ParseProof(written)
	if err != nil {
		return Proof{}, fmt.Errorf("the proof that %s wrote: %w", t.name, err)
	}
	return k.finish(points, wires)
}
