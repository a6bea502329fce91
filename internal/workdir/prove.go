package workdir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/iden3"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const (
	proofFile        = "proof.bin"
	snarkjsProofFile = "proof.json"
	// Native is the prover that runs in this process.
	Native = "native"
	// groth16Bytes is three compressed points.
	groth16Bytes = 128
)

// Prover chooses how a .zkey is proved from. The zero value is Native with the folder's key.
type Prover struct {
	Name, Path, ZKey string
	// Force replaces a verification_key.json of another key, even one that zkuc did not make.
	Force bool
}

// Proved describes a proof that has been verified and saved.
type Proved struct {
	// Seconds includes the witness and the proof's own verification, and leaves out loading the key.
	Seconds, WitnessSeconds float64
	Bytes                   int
	Development             bool
	Witness                 *Witness
}

// Prove writes the proof and public.json, and for a step the opening of its new weights.
func (d *Dir) Prove(ctx context.Context, subject Subject, prover Prover) (*Proved, error) {
	load := d.gnarkProver
	if d.IsPortable() {
		load = func(p Prover) (proveFunc, error) { return d.zkeyProver(ctx, p) }
	}
	prove, err := load(prover)
	if err != nil {
		return nil, err
	}
	start, p := time.Now(), new(Proved)
	if p.Witness, err = d.Witness(subject); err != nil {
		return nil, err
	}
	p.WitnessSeconds = time.Since(start).Seconds()
	save, err := prove(p)
	if err != nil {
		return nil, err
	}
	p.Seconds = time.Since(start).Seconds()
	if p.Witness.After != nil {
		if _, err := SaveModel(d.file(ModelFile), d.Learner, *p.Witness.After); err != nil {
			return nil, err
		}
	}
	return p, save()
}

// proveFunc fills in the rest of p, and returns what saves the proof.
type proveFunc func(p *Proved) (save func() error, err error)

func (d *Dir) gnarkProver(prover Prover) (proveFunc, error) {
	if cmp.Or(prover.Name, Native) != Native || prover.ZKey != "" {
		return nil, fmt.Errorf("%s: target %s has its own prover and keys; compile for r1cs or circom to use a .zkey", d.Path, d.Target)
	}
	key, err := d.ProvingKey()
	return func(p *Proved) (func() error, error) {
		proof, err := key.Prove(p.Witness.Witness)
		p.Bytes, p.Development = len(proof.Body), key.VerifyingKey().Development()
		return func() error {
			return errors.Join(files.Write(d.file(publicFile), signals.JSON(p.Witness.Public()), files.Public), files.Write(d.file(proofFile), proof.Bytes(), files.Public))
		}, err
	}, err
}

// zkey is a loaded key with the prover that will use it.
type zkey struct {
	*circom.Key
	dir, path string
	tool      *circom.Tool
	verifying []byte // its verification_key.json
	foreign   bool
}

func loadZKey(dir string, prover Prover) (z zkey, err error) {
	z = zkey{dir: dir, path: cmp.Or(prover.ZKey, filepath.Join(dir, zkeyFile))}
	if cmp.Or(prover.Name, Native) != Native {
		z.tool = new(circom.Tool)
		if *z.tool, err = circom.FindTool(prover.Name, prover.Path); err != nil {
			return z, err
		}
	}
	if prover.ZKey == "" && !files.Exists(z.path) {
		return z, fmt.Errorf("%s: is missing; run `zkuc setup %s --dev`, or name a key with --zkey", z.path, dir)
	}
	if err := affordZKey(z.path); err != nil {
		return z, err
	}
	z.Key, err = files.Parse(z.path, iden3.MaxBytes, func(data []byte) (*circom.Key, error) {
		z.foreign = !iden3.IsOwnZKey(data)
		return circom.ParseKey(data)
	})
	if err != nil {
		return z, err
	}
	z.verifying, err = z.VerificationKeyJSON()
	if err != nil || prover.Force {
		return z, err
	}
	return z, guardSnarkJSKey(dir, z.verifying)
}

func (z zkey) prove(ctx context.Context, wires []ir.Element, p *Proved) (save func() error, err error) {
	var proof circom.Proof
	if z.tool == nil {
		proof, err = z.Prove(wires)
	} else {
		proof, err = z.ProveWith(ctx, *z.tool, z.path, wires)
	}
	p.Bytes, p.Development = groth16Bytes, z.Development()
	return func() error {
		return errors.Join(saveSnarkJSKey(z.dir, z.verifying, origin{Development: p.Development, Foreign: z.foreign}),
			files.Write(filepath.Join(z.dir, publicFile), proof.Public, files.Public), files.Write(filepath.Join(z.dir, snarkjsProofFile), proof.Proof, files.Public))
	}, err
}

func (d *Dir) zkeyProver(ctx context.Context, prover Prover) (proveFunc, error) {
	if err := d.require(Proving); err != nil {
		return nil, err
	}
	if err := d.Compiled(); err != nil {
		return nil, err
	}
	z, err := loadZKey(d.Path, prover)
	if err != nil {
		return nil, err
	}
	if err := z.Matches(d.R1CS.R1CS()); err != nil {
		return nil, fmt.Errorf("%s: %w; run the set-up again, or, for a key of circom's own R1CS, prove circom's witness with --wtns", z.path, err)
	}
	return func(p *Proved) (func() error, error) {
		wires, err := d.R1CS.Assign(p.Witness.Witness)
		if err == nil {
			err = d.R1CS.Check(wires)
		}
		if err != nil {
			return nil, err
		}
		return z.prove(ctx, wires, p)
	}, nil
}

// ProveWtns proves anyone's witness into a folder. If the folder's circuit.r1cs is the key's, the
// witness is checked against it first.
func ProveWtns(ctx context.Context, dir, wtns string, prover Prover) (*Proved, error) {
	z, err := loadZKey(dir, prover)
	if err != nil {
		return nil, err
	}
	wires, err := files.Parse(wtns, iden3.MaxBytes, r1csexport.ParseWtns)
	if err != nil {
		return nil, err
	}
	if data, err := files.Read(filepath.Join(dir, r1csFile), iden3.MaxBytes); err == nil && z.Matches(data) == nil {
		if system, err := r1csexport.ParseR1CS(data); err == nil && system.Wires() == len(wires) {
			if err := system.Check(wires); err != nil {
				return nil, verdict.Refusef("%s: %w", wtns, err)
			}
		}
	}
	start, p := time.Now(), new(Proved)
	save, err := z.prove(ctx, wires, p)
	if err != nil {
		return nil, err
	}
	p.Seconds = time.Since(start).Seconds()
	return p, save()
}
