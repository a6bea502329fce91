package workdir

import (
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/field"
)

// Stored is a folder's proof, with what verifies it.
type Stored struct {
	backend.Stored
	// Dir has no Learner if the folder holds nothing but other tools' files.
	Dir *Dir
}

// LoadStored gives an error that is verdict.ErrInvalid for a proof that is there and malformed.
func LoadStored(path string) (Stored, error) {
	d, err := openForVerifying(path)
	if err != nil {
		return Stored{}, err
	}
	stored, err := d.Load(true)
	return Stored{Stored: stored, Dir: d}, err
}

// Named returns the public signals by name, if the folder knows their names.
func (s Stored) Named() map[string][]string {
	named, rest := map[string][]string{}, field.Decimals(s.Public)
	if s.Dir.Learner == nil {
		return map[string][]string{"public": rest}
	}
	for _, signal := range s.Dir.Signals {
		n := min(max(signal.Length, 0), len(rest))
		named[signal.Name], rest = rest[:n], rest[n:]
	}
	return named
}
