package workdir

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
)

const (
	provingKeyFile   = "proving.key"
	verifyingKeyFile = "verifying.key"
	r1csFile         = "circuit.r1cs"
	zkeyFile         = "circuit.zkey"
)

// Circuits compiles the circuits for gnark, in order to make their keys.
func (d *Dir) Circuits() ([]*gnark.Circuit, error) {
	if d.IsPortable() {
		return nil, fmt.Errorf("%s: target %s takes its real keys from snarkjs: run `snarkjs groth16 setup %s FILE.ptau %s` and its ceremony, or compile for groth16 or plonk",
			d.Path, d.Target, r1csFile, zkeyFile)
	}
	if err := d.require(SettingUp); err != nil {
		return nil, err
	}
	var circuits []*gnark.Circuit
	for _, member := range d.Each() {
		if err := member.Compiled(); err != nil {
			return nil, err
		}
		circuits = append(circuits, member.Gnark)
	}
	return circuits, nil
}

// SetupDev writes development keys.
func (d *Dir) SetupDev() error {
	if err := d.require(SettingUp); err != nil {
		return err
	}
	for _, member := range d.Each() {
		if err := member.Compiled(); err != nil {
			return err
		}
		key, err := member.Gnark.SetupDev()
		if err != nil {
			return err
		}
		if err := member.saveKey(key); err != nil {
			return err
		}
	}
	return nil
}

// DeriveKeys returns the keys that follow from a powers-of-tau file and, for Groth16, a transcript.
func (d *Dir) DeriveKeys(powers *gnark.PowersOfTau, ceremony *gnark.Ceremony) ([]*gnark.ProvingKey, error) {
	circuits, err := d.Circuits()
	if err != nil {
		return nil, err
	}
	if ceremony != nil {
		return ceremony.Finish(powers, circuits...)
	}
	keys := make([]*gnark.ProvingKey, len(circuits))
	for i, c := range circuits {
		if keys[i], err = c.Setup(powers); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// LoadPowers reads as much of a .ptau file as the circuits need.
func (d *Dir) LoadPowers(path string) (*gnark.PowersOfTau, error) {
	circuits, err := d.Circuits()
	if err != nil {
		return nil, err
	}
	return gnark.LoadPowersOfTau(path, circuits...)
}

// ReadCeremony reads a transcript.
func ReadCeremony(path string) (*gnark.Ceremony, error) {
	return files.Parse(path, gnark.MaxCeremonyBytes, gnark.ParseCeremony)
}

// SaveKeys takes one key for each circuit.
func (d *Dir) SaveKeys(keys []*gnark.ProvingKey) error {
	for i, member := range d.Each() {
		if err := member.saveKey(keys[i]); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dir) saveKey(key *gnark.ProvingKey) error {
	if err := files.Write(d.file(provingKeyFile), key.Bytes(), files.Public); err != nil {
		return err
	}
	return files.Write(d.file(verifyingKeyFile), key.VerifyingKey().Bytes(), files.Public)
}

func (d *Dir) needKey(name string) error {
	if files.Exists(d.file(name)) {
		return nil
	}
	return fmt.Errorf("%s: is missing; run `zkuc setup %s --dev`, or with --ptau for real keys", d.file(name), d.Path)
}

// ProvingKeyFile returns the key's bytes unchecked.
func (d *Dir) ProvingKeyFile() ([]byte, error) {
	if err := errors.Join(d.needKey(provingKeyFile), d.Compiled()); err != nil {
		return nil, err
	}
	return files.Read(d.file(provingKeyFile), d.Gnark.MaxProvingKeyBytes())
}

// ProvingKey loads the key, which must be of this circuit.
func (d *Dir) ProvingKey() (*gnark.ProvingKey, error) {
	if err := d.require(Proving); err != nil {
		return nil, err
	}
	data, err := d.ProvingKeyFile()
	if errors.Is(err, files.ErrTooLarge) {
		return nil, fmt.Errorf("%s: is too large to be a key of this circuit; run the set-up again", d.file(provingKeyFile))
	} else if err != nil {
		return nil, err
	}
	key, err := d.Gnark.ParseProvingKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.file(provingKeyFile), err)
	}
	return key, nil
}

func (d *Dir) storedVerifyingKey() (*gnark.VerifyingKey, error) {
	if err := d.needKey(verifyingKeyFile); err != nil {
		return nil, err
	}
	return files.Parse(d.file(verifyingKeyFile), gnark.MaxVerifyingKeyBytes, gnark.ParseVerifyingKey)
}

// VerifyingKey loads the key, which must name this circuit.
func (d *Dir) VerifyingKey() (*gnark.VerifyingKey, error) {
	key, err := d.storedVerifyingKey()
	if err == nil && fmt.Sprintf("%x", key.Digest()) != d.Digest {
		return nil, verdict.Refusef("%s: is a key of circuit %.8x, not of this folder's, %.16s; run the set-up again", d.file(verifyingKeyFile), key.Digest(), d.Digest)
	}
	return key, err
}

// CopyKeys writes the manifests and keys, which are all that proving needs, to another folder.
func (d *Dir) CopyKeys(to string) error {
	for _, member := range d.Members {
		target := filepath.Join(to, member.Circuit)
		for _, name := range []string{provingKeyFile, verifyingKeyFile} {
			if err := member.needKey(name); err != nil {
				return err
			}
			if err := files.Copy(member.file(name), filepath.Join(target, name)); err != nil {
				return err
			}
		}
		if err := member.saveManifest(target); err != nil {
			return err
		}
	}
	return d.saveManifest(to)
}

// BeginCeremony starts a transcript for all of the folder's circuits.
func (d *Dir) BeginCeremony(powers *gnark.PowersOfTau) (*gnark.Ceremony, error) {
	circuits, err := d.Circuits()
	if err != nil {
		return nil, err
	}
	return gnark.BeginCeremony(powers, circuits...)
}
