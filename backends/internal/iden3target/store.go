package iden3target

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/internal/footprint"
	"github.com/zkuc/zkuc/backends/internal/gnarktarget"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/store"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/memory"
)

type zkeyStore struct{}

func (zkeyStore) GuardKeys(site backend.Site) error {
	if path := site.File(zkeyFile); files.Exists(path) {
		own, err := files.ParseAt(path, iden3.MaxBytes, func(file io.ReaderAt, size int64) (bool, error) {
			return iden3.IsOwnZKey(file, size), nil
		})
		if err != nil || !own {
			return backend.PreciousKey(path)
		}
	}
	return snarkjs.GuardKey(site.Path, nil)
}

// SetupDev works from the .r1cs file, so that one from circom may take the place of ours.
func (zkeyStore) SetupDev(site backend.Site) error {
	zkey, err := files.Parse(cmp.Or(site.Foreign, site.File(r1csFile)), iden3.MaxBytes, func(r1cs []byte) ([]byte, error) {
		if site.Foreign != "" {
			if err := affordForeign(r1cs); err != nil {
				return nil, err
			}
		}
		return circom.SetupDev(r1cs)
	})
	if err != nil {
		return err
	}
	key, err := circom.ParseKey(zkey)
	if err != nil {
		return err
	}
	verifying, err := key.VerificationKeyJSON()
	if err != nil {
		return err
	}
	if err := files.Write(site.File(zkeyFile), zkey, files.Public); err != nil {
		return err
	}
	return snarkjs.SaveKey(site.Path, verifying, snarkjs.Origin{Development: true})
}

// affordForeign refuses the set-up of someone else's circuit, whose size only its file tells.
func affordForeign(r1cs []byte) error {
	system, err := r1csexport.ParseR1CS(r1cs)
	if err != nil {
		return err
	}
	peak := footprint.Groth16(sizeOf(system)).Setup
	_, err = memory.Need{Work: "setting up this circuit", Peak: memory.Bytes(peak)}.Check()
	return err
}

func (zkeyStore) KeyBytes(site backend.Site) int64 { return files.Size(site.File(zkeyFile)) }

func (zkeyStore) HasProof(site backend.Site) bool { return files.Exists(site.File(snarkjs.ProofFile)) }

// Load needs nothing of the site but its path.
func (zkeyStore) Load(site backend.Site, withProof bool) (backend.Stored, error) {
	key, err := files.Read(site.File(snarkjs.KeyFile), snarkjs.MaxBytes)
	if err != nil {
		return backend.Stored{}, fmt.Errorf("%w; run `zkuc setup`, or export it from the .zkey with snarkjs", err)
	}
	f := gnark.SnarkJS{VerificationKey: key}
	if withProof {
		if f.Proof, f.Public, err = store.ReadProof(site, snarkjs.ProofFile, snarkjs.MaxBytes); err != nil {
			return backend.Stored{}, err
		}
	}
	stored, err := gnarktarget.FromSnarkJS(f, snarkjs.ReadOrigin(site.Path, key))
	if err != nil { // it starts with the file's name
		return stored, fmt.Errorf("%s%c%w", site.Path, filepath.Separator, err)
	}
	return stored, nil
}
