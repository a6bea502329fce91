package backend

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/ir"
)

// Store sets up, proves and loads within a compiled folder, in the target's own files. Package store
// has the two usual ones.
type Store interface {
	// GuardKeys refuses where a set-up would replace anything but zkuc's own development keys.
	GuardKeys(Site) error
	SetupDev(Site) error
	// KeyBytes is the size of the proving key's file.
	KeyBytes(Site) int64
	// Prover loads the key, so that proving can be timed without it.
	Prover(context.Context, Site, ProverChoice) (ProveFunc, error)
	HasProof(Site) bool
	// Load gives an error that is verdict.ErrInvalid for a proof that is there and malformed.
	Load(site Site, withProof bool) (Stored, error)
}

// Site is the folder of one circuit, as its target sees it.
type Site struct {
	Path string
	// Target is the target's name, and Digest what the folder records, in hex.
	Target, Digest string
	// Circuit compiles on its first call, and refuses a circuit that has another digest.
	Circuit func() (Circuit, error)
	// Prepared returns nil unless the folder has a [Preparer]'s file of this circuit.
	Prepared func() KeyReader
	// Prepare compiles the circuit, and writes that file anew.
	Prepare func() error
	// Foreign is the file of a circuit that another tool compiled. There is then no Digest or Circuit.
	Foreign string
}

// File is the path of a file in the folder.
func (s Site) File(name string) string { return filepath.Join(s.Path, name) }

// Native is the prover that runs in this process.
const Native = "native"

// ProverChoice picks among an [Interchange]'s provers. The zero value is [Native] with the folder's key.
type ProverChoice struct {
	// Path is the prover's executable, and Key a file to use in place of the folder's key.
	Name, Path, Key string
	// Force replaces the verifying key of another key, even one that zkuc did not make.
	Force bool
}

// ProveFunc makes a proof and verifies it. It is for one goroutine at a time.
type ProveFunc func(*ir.Witness) (Proved, error)

// Proved is a proof that is not yet on disk.
type Proved struct {
	Bytes       int
	Development bool
	// Save writes the proof and its public signals, after any other files for the same folder.
	Save func(first ...files.File) error
}

// Stored is what a folder holds for a verifier. The claim is empty unless it was asked for.
type Stored struct {
	Verifier Verifier
	// Key is the Verifier, and nil on a keyless target.
	Key VerifyingKey
	Claim
}

// PreciousKey is the refusal to overwrite a key that could not be made again.
func PreciousKey(path string) error {
	return fmt.Errorf("%s: is not a development key that zkuc made, and would be lost; move it away, or pass --force", path)
}
