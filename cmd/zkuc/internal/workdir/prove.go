package workdir

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/poseidon"
	"github.com/zkuc/zkuc/ir"
)

// Proved describes a proof that has been verified and saved.
type Proved struct {
	backend.Proved
	// Seconds includes the witness and the proof's own verification, and leaves out loading the key.
	Seconds, WitnessSeconds float64
	Witness                 *Witness
}

// Prove writes the proof and public.json, and for a step the opening of its new weights.
func (d *Dir) Prove(ctx context.Context, subject Subject, choice backend.ProverChoice) (*Proved, error) {
	return d.ReadAndProve(ctx, func() (Subject, error) { return subject, nil }, choice)
}

// ReadAndProve is Prove for a subject that is read while the key loads. If that fails, it does not wait for
// the key, and the folder must not be used again.
func (d *Dir) ReadAndProve(ctx context.Context, read func() (Subject, error), choice backend.ProverChoice) (*Proved, error) {
	source, err := d.Source()
	if err != nil {
		return nil, err
	}
	var prove backend.ProveFunc
	var loading errgroup.Group
	loading.Go(func() (err error) {
		prove, err = d.Prover(ctx, choice)
		return err
	})
	subject, err := read()
	if err != nil {
		return nil, err
	}
	deriveHashes(source)
	if err := loading.Wait(); err != nil {
		return nil, err
	}
	start, p := time.Now(), new(Proved)
	if p.Witness, err = d.Witness(subject); err != nil {
		return nil, err
	}
	p.WitnessSeconds = time.Since(start).Seconds()
	if p.Proved, err = prove(p.Witness.Witness); err != nil {
		return nil, err
	}
	p.Seconds = time.Since(start).Seconds()
	if p.Witness.After == nil {
		return p, p.Save()
	}
	model, err := newModelFile(d.Learner, *p.Witness.After)
	if err != nil {
		return nil, err
	}
	opening, err := files.EncodeJSON(model)
	if err != nil {
		return nil, err
	}
	return p, p.Save(files.File{Name: ModelFile, Data: opening, Mode: files.Secret})
}

// deriveHashes makes the constants that a run of the circuit would stop for.
func deriveHashes(circuit *ir.Circuit) {
	ops := circuit.Ops()
	for v := range ops {
		if ops[v].Kind == ir.Poseidon {
			poseidon.For(ops[ops[v].Args[0]].Type.Len)
		}
	}
}

// ProveWtns proves anyone's witness into a folder.
func ProveWtns(ctx context.Context, dir, wtns string, choice backend.ProverChoice) (*Proved, error) {
	prove, err := Interchange().WitnessProver(ctx, dir, wtns, choice)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	proof, err := prove()
	if err != nil {
		return nil, err
	}
	return &Proved{Proved: proof, Seconds: time.Since(start).Seconds()}, proof.Save()
}
