package unlearn

import (
	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
)

// DevKeys compiles a project's circuits into a folder, with development keys.
func DevKeys(dir string, spec *models.Spec, options gnark.Options) error {
	target, err := backends.Targets.System(int(options.System))
	if err != nil {
		return err
	}
	d, err := prover.Compile(dir, spec, target, backend.Options{Bits: options.Bits})
	if err != nil {
		return err
	}
	if err := d.GuardKeys(); err != nil {
		return err
	}
	if err := d.Save(); err != nil {
		return err
	}
	return d.SetupDev()
}
