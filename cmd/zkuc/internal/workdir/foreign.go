package workdir

import (
	"errors"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
)

// Interchange is the target that reads and writes other tools' files.
func Interchange() backend.Interchange {
	target, _ := backends.Targets.Named("r1cs") // the table has it
	return target.(backend.Interchange)
}

// OpenForSetup also accepts another tool's circuit, or the folder that holds it.
func OpenForSetup(path string) (*folder.Dir, error) {
	d, err := Open(path)
	if err == nil {
		return d.Dir, nil
	}
	if site, found := Interchange().FindCircuit(path); found && errors.Is(err, folder.ErrNotCompiled) {
		return folder.Foreign(Interchange(), site), nil
	}
	return nil, err
}

// openForVerifying also accepts a folder with nothing but other tools' files, which has no Learner.
func openForVerifying(path string) (*Dir, error) {
	d, err := Open(path)
	if errors.Is(err, folder.ErrNotCompiled) && Interchange().HasVerifyingKey(path) {
		return &Dir{Dir: folder.Foreign(Interchange(), backend.Site{Path: path})}, nil
	}
	return d, err
}
