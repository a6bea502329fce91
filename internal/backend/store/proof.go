// Package store has the two usual ways to keep a target's files, [Keyed] and [Keyless]. Both write
// proof.bin and public.json.
package store

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const (
	proofFile    = "proof.bin"
	proofVersion = 1
)

// envelope is proof.bin.
type envelope struct {
	digest [32]byte
	body   []byte
}

func (e *envelope) describe(c *codec.Codec) {
	c.Header("proof", proofVersion)
	c.Fixed(e.digest[:])
	c.Blob(&e.body)
}

// ReadProof returns a proof's file and public.json. Either is refused if it is too large.
func ReadProof(site backend.Site, name string, limit int64) (proof, public []byte, err error) {
	if !files.Exists(site.File(name)) {
		return nil, nil, fmt.Errorf("%s: is missing; run `zkuc prove` first", site.File(name))
	}
	proof, err = files.Read(site.File(name), limit)
	if err == nil {
		public, err = files.Read(site.File(signals.File), signals.MaxBytes)
	}
	if errors.Is(err, files.ErrTooLarge) {
		err = verdict.Refuse(err)
	}
	return proof, public, err
}

func loadClaim(site backend.Site, digest [32]byte, limit int64) (backend.Claim, error) {
	proof, public, err := ReadProof(site, proofFile, limit)
	if err != nil {
		return backend.Claim{}, err
	}
	var e envelope
	if err := codec.Decode(proof, e.describe); err != nil {
		return backend.Claim{}, verdict.Refusef("%s: %w", site.File(proofFile), err)
	}
	values, err := signals.Parse(public)
	if err != nil {
		return backend.Claim{}, verdict.Refusef("%s: %w", site.File(signals.File), err)
	}
	if e.digest != digest {
		return backend.Claim{}, verdict.Refusef("%s: the proof is for circuit %.8x, and this folder for circuit %.8x",
			site.Path, e.digest, digest)
	}
	return backend.Claim{Body: e.body, Public: values}, nil
}

func proveInto(site backend.Site, prover backend.Prover, digest [32]byte, development bool) backend.ProveFunc {
	return func(witness *ir.Witness) (backend.Proved, error) {
		body, err := prover.Prove(witness)
		if err != nil {
			return backend.Proved{}, err
		}
		save := func(first ...files.File) error {
			proof := codec.Encode((&envelope{digest: digest, body: body}).describe)
			return files.WriteAll(site.Path, append(first,
				files.File{Name: signals.File, Data: signals.JSON(witness.Public()), Mode: files.Public},
				files.File{Name: proofFile, Data: proof, Mode: files.Public})...)
		}
		return backend.Proved{Bytes: len(body), Development: development, Save: save}, nil
	}
}

func requireOwnProver(site backend.Site, choice backend.ProverChoice) error {
	if cmp.Or(choice.Name, backend.Native) == backend.Native && choice.Key == "" {
		return nil
	}
	return fmt.Errorf("%s: target %s has its own prover and keys; compile for r1cs or circom to use a .zkey",
		site.Path, site.Target)
}

// circuitAs compiles the site's circuit, which must have the optional interface T.
func circuitAs[T backend.Circuit](site backend.Site) (circuit T, err error) {
	compiled, err := site.Circuit()
	if err != nil {
		return circuit, err
	}
	circuit, ok := compiled.(T)
	if !ok {
		return circuit, fmt.Errorf("%s: the circuits of target %s do not suit its store", site.Path, site.Target)
	}
	return circuit, nil
}
