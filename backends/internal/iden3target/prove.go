package iden3target

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

// proofBytes is three compressed points.
const proofBytes = 128

// zkey is a loaded key with the prover that will use it.
type zkey struct {
	*circom.Key
	dir, path string
	tool      *circom.Tool // nil for the native prover
	verifying []byte       // its verification_key.json
	foreign   bool
}

func loadZKey(dir string, choice backend.ProverChoice) (z zkey, err error) {
	z = zkey{dir: dir, path: cmp.Or(choice.Key, filepath.Join(dir, zkeyFile))}
	if cmp.Or(choice.Name, backend.Native) != backend.Native {
		tool, err := circom.FindTool(choice.Name, choice.Path)
		if err != nil {
			return z, err
		}
		z.tool = &tool
	}
	if choice.Key == "" && !files.Exists(z.path) {
		return z, fmt.Errorf("%s: is missing; run `zkuc setup %s --dev`, or name a key with --zkey", z.path, dir)
	}
	if err := affordZKey(z.path); err != nil {
		return z, err
	}
	z.Key, err = files.ParseAt(z.path, iden3.MaxBytes, func(file io.ReaderAt, size int64) (*circom.Key, error) {
		z.foreign = !iden3.IsOwnZKey(file, size)
		return circom.ReadKey(file, size)
	})
	if err != nil {
		return z, err
	}
	z.verifying, err = z.VerificationKeyJSON()
	if err != nil || choice.Force || z.isSaved() {
		return z, err
	}
	return z, snarkjs.GuardKey(dir, z.verifying)
}

// isSaved reports whether the folder has this very verification_key.json, and the right record of it.
func (z zkey) isSaved() bool {
	present, err := files.Read(filepath.Join(z.dir, snarkjs.KeyFile), snarkjs.MaxBytes)
	if err != nil || !bytes.Equal(present, z.verifying) {
		return false
	}
	origin := snarkjs.ReadOrigin(z.dir, present)
	return origin.Key != "" && origin.Development == z.Development() && origin.Foreign == z.foreign
}

func (z zkey) saveKey() error {
	if z.isSaved() {
		return nil
	}
	return snarkjs.SaveKey(z.dir, z.verifying, snarkjs.Origin{Development: z.Development(), Foreign: z.foreign})
}

// affordZKey refuses a key that cannot be loaded here. Proving takes about as much again.
func affordZKey(path string) error {
	size := files.Size(path)
	if size > iden3.MaxBytes {
		return nil // its reader names the limit
	}
	_, err := memory.Need{Work: "proving from " + path, Peak: memory.Bytes(backend.ProcessBytes + 3*size)}.Check()
	return err
}

func (z zkey) prove(ctx context.Context, wires []ir.Element) (_ backend.Proved, err error) {
	var proof circom.Proof
	if z.tool == nil {
		proof, err = z.Prove(wires)
	} else {
		proof, err = z.ProveWith(ctx, *z.tool, z.path, wires)
	}
	if err != nil {
		return backend.Proved{}, err
	}
	save := func(first ...files.File) error {
		return errors.Join(z.saveKey(), files.WriteAll(z.dir, append(first,
			files.File{Name: signals.File, Data: proof.Public, Mode: files.Public},
			files.File{Name: snarkjs.ProofFile, Data: proof.Proof, Mode: files.Public})...))
	}
	return backend.Proved{Bytes: proofBytes, Development: z.Development(), Save: save}, nil
}

func (zkeyStore) Prover(ctx context.Context, site backend.Site, choice backend.ProverChoice) (backend.ProveFunc, error) {
	compiled, err := site.Circuit()
	if err != nil {
		return nil, err
	}
	c := compiled.(circuit) // a site compiles with its own target
	z, err := loadZKey(site.Path, choice)
	if err != nil {
		return nil, err
	}
	if err := z.Matches(c.R1CS()); err != nil {
		return nil, fmt.Errorf("%s: %w; run the set-up again, or, for a key of circom's own R1CS, "+
			"prove circom's witness with --wtns", z.path, err)
	}
	return func(witness *ir.Witness) (backend.Proved, error) {
		wires, err := c.Assign(witness)
		if err != nil {
			return backend.Proved{}, err
		}
		if err := c.Check(wires); err != nil {
			return backend.Proved{}, err
		}
		return z.prove(ctx, wires)
	}, nil
}

// WitnessProver reads a .wtns file.
func (Target) WitnessProver(
	ctx context.Context, dir, witness string, choice backend.ProverChoice,
) (func() (backend.Proved, error), error) {
	z, err := loadZKey(dir, choice)
	if err != nil {
		return nil, err
	}
	wires, err := files.Parse(witness, iden3.MaxBytes, r1csexport.ParseWtns)
	if err != nil {
		return nil, err
	}
	checkRows := func() error {
		if system := z.system(); system != nil && system.Wires() == len(wires) {
			if err := system.Check(wires); err != nil {
				return verdict.Refusef("%s: %w", witness, err)
			}
		}
		return nil
	}
	if z.tool != nil { // so that a false witness is never handed over
		if err := checkRows(); err != nil {
			return nil, err
		}
	}
	return func() (backend.Proved, error) {
		proved, err := z.prove(ctx, wires)
		if err != nil && z.tool == nil {
			// A proof that verifies shows that the key's rows hold, so these are read only to name one that does not.
			err = cmp.Or(checkRows(), err)
		}
		return proved, err
	}, nil
}

// system returns the folder's circuit.r1cs if that is the key's, and else nil. With it a false witness
// is refused by the row that it breaks, and not only by its proof.
func (z zkey) system() *r1csexport.System {
	data, err := files.Read(filepath.Join(z.dir, r1csFile), iden3.MaxBytes)
	if err != nil || z.Matches(data) != nil {
		return nil
	}
	system, err := r1csexport.ParseR1CS(data)
	if err != nil {
		return nil
	}
	return system
}
