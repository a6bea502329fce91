package workdir

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/snarkjs"
	"github.com/zkuc/zkuc/internal/verdict"
)

// Stored is a folder's verifying key and, if it has one, its proof.
type Stored struct {
	Key *gnark.VerifyingKey
	gnark.Claim
	// Dir is nil for a folder with nothing but snarkjs's files.
	Dir *Dir

	foreign bool // zkuc did not make the key
}

// LoadStored reads gnark's files or snarkjs's, as the folder's target says. A proof that is there
// and malformed gives an error that is verdict.ErrInvalid.
func LoadStored(path string, withProof bool) (s Stored, err error) {
	if s.Dir, err = Open(path); errors.Is(err, ErrNotCompiled) && files.Exists(filepath.Join(path, snarkjsKeyFile)) {
		err = s.loadSnarkJS(path, withProof)
		return s, err
	} else if err != nil {
		return s, err
	}
	if s.Dir.Members != nil {
		return s, s.Dir.Compiled()
	}
	if s.Dir.IsPortable() {
		err = s.loadSnarkJS(path, withProof)
		return s, err
	}
	if s.Key, err = s.Dir.VerifyingKey(); err != nil || !withProof {
		return s, err
	}
	proof, public, err := readProof(path, proofFile, gnark.MaxProofBytes)
	if err != nil {
		return s, err
	}
	if s.Proof, err = gnark.ParseProof(proof); err != nil {
		return s, fmt.Errorf("%s: %w", s.Dir.file(proofFile), err)
	}
	if s.Public, err = signals.Parse(public); err != nil {
		return s, verdict.Refusef("%s: %w", s.Dir.file(publicFile), err)
	}
	return s, nil
}

// HasProof reports whether the folder holds a proof of either kind.
func HasProof(path string) bool {
	return files.Exists(filepath.Join(path, proofFile)) || files.Exists(filepath.Join(path, snarkjsProofFile))
}

func readProof(dir, name string, limit int64) (proof, public []byte, err error) {
	if !files.Exists(filepath.Join(dir, name)) {
		return nil, nil, fmt.Errorf("%s: is missing; run `zkuc prove` first", filepath.Join(dir, name))
	}
	if proof, err = files.Read(filepath.Join(dir, name), limit); err == nil {
		public, err = files.Read(filepath.Join(dir, publicFile), snarkjs.MaxBytes)
	}
	if errors.Is(err, files.ErrTooLarge) {
		err = verdict.Refuse(err)
	}
	return proof, public, err
}

func (s *Stored) loadSnarkJS(dir string, withProof bool) (err error) {
	var f gnark.SnarkJS
	if f.VerificationKey, err = files.Read(filepath.Join(dir, snarkjsKeyFile), snarkjs.MaxBytes); err != nil {
		return fmt.Errorf("%w; run `zkuc setup`, or export it from the .zkey with snarkjs", err)
	}
	if withProof {
		if f.Proof, f.Public, err = readProof(dir, snarkjsProofFile, snarkjs.MaxBytes); err != nil {
			return err
		}
	}
	o := readOrigin(dir, f.VerificationKey)
	s.foreign = o.Foreign
	if s.Key, s.Claim, err = gnark.FromSnarkJS(f, o.Development); err != nil {
		return fmt.Errorf("%s%c%w", dir, filepath.Separator, err)
	}
	return nil
}

// Named returns the public signals by name, if the folder knows their names.
func (s Stored) Named() map[string][]string {
	named, rest := map[string][]string{}, field.Decimals(s.Public)
	if s.Dir == nil {
		return map[string][]string{"public": rest}
	}
	for _, signal := range s.Dir.Signals {
		n := min(max(signal.Length, 0), len(rest))
		named[signal.Name], rest = rest[:n], rest[n:]
	}
	return named
}
