package workdir

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/files"
)

// GuardKeys refuses to go on where a set-up would replace anything but zkuc's own development keys.
func (d *Dir) GuardKeys() error {
	for _, member := range d.Each() {
		if err := member.guardGnarkKeys(); err != nil {
			return err
		}
	}
	return nil
}

func errPrecious(path string) error {
	return fmt.Errorf("%s: is not a development key that zkuc made, and would be lost; move it away, or pass --force", path)
}

func (d *Dir) guardGnarkKeys() error {
	if files.Exists(d.file(verifyingKeyFile)) {
		key, err := d.storedVerifyingKey()
		if err != nil || !key.Development() {
			return errPrecious(d.file(verifyingKeyFile))
		}
	} else if files.Exists(d.file(provingKeyFile)) {
		key, err := d.ProvingKey()
		if err != nil || !key.VerifyingKey().Development() {
			return errPrecious(d.file(provingKeyFile))
		}
	}
	return nil
}
