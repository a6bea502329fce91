package workdir

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/iden3"
	"github.com/zkuc/zkuc/internal/snarkjs"
)

// GuardKeys refuses to go on where a set-up would replace anything but zkuc's own development keys.
func (d *Dir) GuardKeys() error {
	for _, member := range d.Each() {
		guard := member.guardGnarkKeys
		if d.IsPortable() {
			guard = member.guardPortableKeys
		}
		if err := guard(); err != nil {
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

func (d *Dir) guardPortableKeys() error {
	if path := d.file(zkeyFile); files.Exists(path) {
		data, err := files.Read(path, iden3.MaxBytes)
		if err != nil || !iden3.IsOwnZKey(data) {
			return errPrecious(path)
		}
	}
	return guardSnarkJSKey(d.Path, nil)
}

// guardSnarkJSKey lets next, which may be nil, take the place of the folder's verification_key.json
// only if that is the same key, or a development key that zkuc made.
func guardSnarkJSKey(dir string, next []byte) error {
	path := filepath.Join(dir, snarkjsKeyFile)
	if !files.Exists(path) {
		return nil
	}
	present, err := files.Read(path, snarkjs.MaxBytes)
	if err != nil {
		return errPrecious(path)
	}
	if o := readOrigin(dir, present); o.Development && !o.Foreign || sameSnarkJSKey(present, next) {
		return nil
	}
	return errPrecious(path)
}

// sameSnarkJSKey compares points, since tools lay out their JSON differently.
func sameSnarkJSKey(a, b []byte) bool {
	first, firstErr := snarkjs.ParseKey(a)
	second, secondErr := snarkjs.ParseKey(b)
	return errors.Join(firstErr, secondErr) == nil && reflect.DeepEqual(first, second)
}

// guardContract refuses to replace a verifier contract, which holds a key, unless zkuc exported it.
func guardContract(path string) error {
	if !files.Exists(path) {
		return nil
	}
	source, err := files.Read(path, snarkjs.MaxBytes)
	if err != nil || !bytes.Contains(source, []byte("\n// zkuc circuit ")) {
		return fmt.Errorf("%s: is not a contract that zkuc wrote, and would be lost; move it away, or pass --force", path)
	}
	return nil
}

// guardTranscript refuses to replace a transcript that holds anything but an earlier set-up's own turn.
func guardTranscript(path string) error {
	if !files.Exists(path) {
		return nil
	}
	ceremony, err := ReadCeremony(path)
	if err != nil {
		return fmt.Errorf("%w; it would be lost, so move it away", err)
	}
	turns := ceremony.Contributions()
	if len(turns) > 1 || len(turns) == 1 && turns[0].Name != setupContributor {
		return fmt.Errorf("%s: holds other parties' contributions; run `zkuc ceremony finish`, or move it away", path)
	}
	return nil
}
