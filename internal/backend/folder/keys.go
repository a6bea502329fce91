package folder

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/store"
)

// GuardKeys refuses to go on where a set-up would replace anything but zkuc's own development keys.
func (d *Dir) GuardKeys() error {
	for _, member := range d.Each() {
		if err := d.Backend.Store().GuardKeys(member.site()); err != nil {
			return err
		}
	}
	return nil
}

// SetupDev writes development keys.
func (d *Dir) SetupDev() error {
	if err := d.require(SettingUp); err != nil {
		return err
	}
	for _, member := range d.Each() {
		if err := d.Backend.Store().SetupDev(member.site()); err != nil {
			return err
		}
	}
	return d.refreshPrepared()
}

// KeyBytes is the size of the proving keys' files.
func (d *Dir) KeyBytes() (total int64) {
	for _, member := range d.Each() {
		total += d.Backend.Store().KeyBytes(member.site())
	}
	return total
}

// Prover loads what proves into the folder.
func (d *Dir) Prover(ctx context.Context, choice backend.ProverChoice) (backend.ProveFunc, error) {
	if err := d.require(Proving); err != nil {
		return nil, err
	}
	return d.Backend.Store().Prover(ctx, d.site(), choice)
}

// HasProof reports whether the folder holds a proof in its target's files.
func (d *Dir) HasProof() bool { return d.Backend.Store().HasProof(d.site()) }

// Load reads what a verifier needs.
func (d *Dir) Load(withProof bool) (backend.Stored, error) {
	if d.Members != nil {
		return backend.Stored{}, d.Compiled() // which says to name a member
	}
	return d.Backend.Store().Load(d.site(), withProof)
}

// System refuses a target whose keys a ledger cannot hold. The methods below need one whose keys it can.
func (d *Dir) System() (backend.System, error) {
	system, ok := d.Backend.(backend.System)
	if !ok {
		return nil, fmt.Errorf("%s: target %s has no keys that a project can use", d.Path, d.Target)
	}
	return system, nil
}

// VerifyingKey loads the key, which must name this circuit.
func (d *Dir) VerifyingKey() (backend.VerifyingKey, error) {
	system, err := d.System()
	if err != nil {
		return nil, err
	}
	return store.VerifyingKey(d.site(), system)
}

// ProvingKey loads the key, which must be of this circuit.
func (d *Dir) ProvingKey() (backend.ProvingKey, error) {
	if err := d.require(Proving); err != nil {
		return nil, err
	}
	return store.ProvingKey(d.site())
}

// ProvingKeyFile returns the key's bytes unchecked.
func (d *Dir) ProvingKeyFile() ([]byte, error) { return store.ProvingKeyFile(d.site()) }

// Keyed compiles the circuit, for keys that are not in the folder.
func (d *Dir) Keyed() (backend.KeyedCircuit, error) {
	if err := d.Compiled(); err != nil {
		return nil, err
	}
	circuit, ok := d.Lowered.(backend.KeyedCircuit)
	if !ok {
		return nil, fmt.Errorf("target %s has no keys that a project can use", d.Target)
	}
	return circuit, nil
}

// SaveKeys takes one key for each circuit.
func (d *Dir) SaveKeys(keys []backend.ProvingKey) error {
	for i, member := range d.Each() {
		if err := store.SaveKey(member.site(), keys[i]); err != nil {
			return err
		}
	}
	return d.refreshPrepared()
}

// CopyKeys writes a project's manifests and keys, which are all that proving needs, to another folder.
func (d *Dir) CopyKeys(to string) error {
	for _, member := range d.Members {
		place := filepath.Join(to, member.Circuit)
		if err := store.CopyKeys(member.site(), place); err != nil {
			return err
		}
		if err := member.saveManifest(place); err != nil {
			return err
		}
	}
	return d.saveManifest(to)
}
