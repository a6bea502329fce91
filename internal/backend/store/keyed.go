package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const (
	provingKeyFile   = "proving.key"
	verifyingKeyFile = "verifying.key"
)

// Keyed keeps a system's keys in proving.key and verifying.key.
type Keyed struct {
	System backend.System
	// MaxProofBytes limits proof.bin.
	MaxProofBytes int64
}

// GuardKeys judges by the verifying key, or without one by the proving key.
func (s Keyed) GuardKeys(site backend.Site) error {
	if files.Exists(site.File(verifyingKeyFile)) {
		key, err := storedVerifyingKey(site, s.System)
		if err != nil || !key.Development() {
			return backend.PreciousKey(site.File(verifyingKeyFile))
		}
	} else if files.Exists(site.File(provingKeyFile)) {
		key, err := ProvingKey(site)
		if err != nil || !key.VerifyingKey().Development() {
			return backend.PreciousKey(site.File(provingKeyFile))
		}
	}
	return nil
}

// SetupDev writes development keys.
func (Keyed) SetupDev(site backend.Site) error {
	circuit, err := circuitAs[backend.KeyedCircuit](site)
	if err != nil {
		return err
	}
	key, err := circuit.SetupDev()
	if err != nil {
		return err
	}
	return SaveKey(site, key)
}

// KeyBytes is the size of proving.key.
func (Keyed) KeyBytes(site backend.Site) int64 { return files.Size(site.File(provingKeyFile)) }

// Prover loads proving.key, and compiles the circuit only if the folder has not prepared it.
func (Keyed) Prover(_ context.Context, site backend.Site, choice backend.ProverChoice) (backend.ProveFunc, error) {
	if err := requireOwnProver(site, choice); err != nil {
		return nil, err
	}
	compiled := sync.OnceValues(func() (backend.ProveFunc, error) {
		key, err := ProvingKey(site)
		if err != nil {
			return nil, err
		}
		return proveWith(site, key), nil
	})
	quick := preparedProver(site)
	if quick == nil {
		return compiled()
	}
	// A false file could fail for some witnesses only. It must not decide whether there is a proof, and
	// it goes at its first failure, since more would bias the proofs that are published.
	return func(witness *ir.Witness) (backend.Proved, error) {
		if quick != nil {
			if proved, err := quick(witness); err == nil {
				return proved, nil
			}
			quick = nil // so that two keys are never held
			if err := site.Prepare(); err != nil {
				return backend.Proved{}, err
			}
		}
		prove, err := compiled()
		if err != nil {
			return backend.Proved{}, err
		}
		return prove(witness)
	}, nil
}

// preparedProver returns nil at any fault. The compiled circuit then shows whether it is the key's.
func preparedProver(site backend.Site) backend.ProveFunc {
	circuit := site.Prepared()
	if circuit == nil {
		return nil
	}
	key, err := files.Parse(site.File(provingKeyFile), circuit.MaxProvingKeyBytes(), circuit.ParseProvingKey)
	if err != nil {
		return nil
	}
	// No proof would show damage to the mark of a development key.
	stored, err := files.Read(site.File(verifyingKeyFile), backend.MaxVerifyingKeyBytes)
	if err != nil || !bytes.Equal(stored, key.VerifyingKey().Bytes()) {
		return nil
	}
	return proveWith(site, key)
}

func proveWith(site backend.Site, key backend.ProvingKey) backend.ProveFunc {
	return proveInto(site, key, key.VerifyingKey().Digest(), key.VerifyingKey().Development())
}

// HasProof looks for proof.bin.
func (Keyed) HasProof(site backend.Site) bool { return files.Exists(site.File(proofFile)) }

// Load compiles nothing.
func (s Keyed) Load(site backend.Site, withProof bool) (backend.Stored, error) {
	key, err := VerifyingKey(site, s.System)
	if err != nil {
		return backend.Stored{}, err
	}
	stored := backend.Stored{Verifier: key, Key: key}
	if withProof {
		stored.Claim, err = loadClaim(site, key.Digest(), s.MaxProofBytes)
	}
	return stored, err
}

// SaveKey writes both halves.
func SaveKey(site backend.Site, key backend.ProvingKey) error {
	if err := files.Write(site.File(provingKeyFile), key.Bytes(), files.Public); err != nil {
		return err
	}
	return files.Write(site.File(verifyingKeyFile), key.VerifyingKey().Bytes(), files.Public)
}

// CopyKeys copies both halves to another folder.
func CopyKeys(site backend.Site, to string) error {
	for _, name := range []string{provingKeyFile, verifyingKeyFile} {
		if err := needKey(site, name); err != nil {
			return err
		}
		if err := files.Copy(site.File(name), filepath.Join(to, name)); err != nil {
			return err
		}
	}
	return nil
}

func needKey(site backend.Site, name string) error {
	if files.Exists(site.File(name)) {
		return nil
	}
	return fmt.Errorf("%s: is missing; run `zkuc setup %s --dev`, or with --ptau for real keys", site.File(name), site.Path)
}

// ProvingKeyFile returns the key's bytes unchecked.
func ProvingKeyFile(site backend.Site) ([]byte, error) {
	circuit, err := circuitAs[backend.KeyedCircuit](site)
	if err := errors.Join(needKey(site, provingKeyFile), err); err != nil {
		return nil, err
	}
	return files.Read(site.File(provingKeyFile), circuit.MaxProvingKeyBytes())
}

// ProvingKey loads the key, which must be of the site's circuit.
func ProvingKey(site backend.Site) (backend.ProvingKey, error) {
	path := site.File(provingKeyFile)
	data, err := ProvingKeyFile(site)
	if errors.Is(err, files.ErrTooLarge) {
		return nil, fmt.Errorf("%s: is too large to be a key of this circuit; run the set-up again", path)
	} else if err != nil {
		return nil, err
	}
	circuit, err := circuitAs[backend.KeyedCircuit](site)
	if err != nil {
		return nil, err
	}
	key, err := circuit.ParseProvingKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

func storedVerifyingKey(site backend.Site, system backend.System) (backend.VerifyingKey, error) {
	if err := needKey(site, verifyingKeyFile); err != nil {
		return nil, err
	}
	return files.Parse(site.File(verifyingKeyFile), backend.MaxVerifyingKeyBytes, system.ParseVerifyingKey)
}

// VerifyingKey loads the key, which must name the site's circuit and be of that system.
func VerifyingKey(site backend.Site, system backend.System) (backend.VerifyingKey, error) {
	path := site.File(verifyingKeyFile)
	key, err := storedVerifyingKey(site, system)
	switch {
	case err != nil:
		return nil, err
	case fmt.Sprintf("%x", key.Digest()) != site.Digest:
		return nil, verdict.Refusef("%s: is a key of circuit %.8x, not of this folder's, %.16s; run the set-up again",
			path, key.Digest(), site.Digest)
	case key.System() != system.Number():
		return nil, verdict.Refusef("%s: is a key of another proof system than %s; run the set-up again", path, site.Target)
	}
	return key, nil
}
