package unlearn

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/models"
)

// Trust says on what grounds a ledger's keys are accepted. With the zero value none are: what a
// ledger says of its own keys counts for nothing.
type Trust struct {
	// PowersOfTau and, for Groth16, Transcript are the files that the keys must follow from. The
	// spec is compiled again to confirm that they do.
	PowersOfTau, Transcript string
	// Cache is a private folder that remembers confirmed keys.
	Cache string
	// AllowDevKeys accepts keys that are not confirmed, with which the trainer could forge proofs.
	AllowDevKeys bool
}

// KeyReport says what a verdict rests on.
type KeyReport struct {
	// Confirmed means that the keys were derived again from the spec and the files below.
	Confirmed bool `json:"confirmed"`
	// Development means that one party made them.
	Development bool `json:"development"`
	Cached      bool `json:"cached"`
	// PowersOfTau is the file's hash, and PublicFile its name if it is a public ceremony's.
	PowersOfTau   string         `json:"powers_of_tau,omitempty"`
	PublicFile    string         `json:"public_file,omitempty"`
	Contributions []Contribution `json:"contributions,omitempty"`
	RestsOn       string         `json:"rests_on"`
}

// Contribution is a turn in the Groth16 ceremony.
type Contribution struct {
	Name    string `json:"name"`
	Receipt string `json:"receipt"`
}

type cachedKeys struct {
	Version int `json:"version"`
	KeyReport
}

func unconfirmed(l *ledger.Ledger) KeyReport {
	r := KeyReport{RestsOn: "keys that were not confirmed; if the trainer made them, it could have forged every proof"}
	for _, key := range l.Keys {
		if key.Development() {
			r = KeyReport{Development: true, RestsOn: "development keys, with which whoever made them could have forged every proof"}
		}
	}
	return r
}

func (t Trust) judge(l *ledger.Ledger) (KeyReport, error) {
	r := unconfirmed(l)
	id := domain.Hash("zkuc/confirmed-keys/1", append([][]byte{[]byte(l.Genesis.Spec), domain.Number(l.Genesis.CircuitVersion)}, l.Genesis.Keys...)...)
	cache := filepath.Join(t.Cache, fmt.Sprintf("%x.json", id))
	var cached cachedKeys
	switch {
	case t.PowersOfTau != "":
		confirmed, err := t.confirm(l)
		if err != nil {
			return r, err
		}
		if r = confirmed; t.Cache != "" {
			_ = files.WriteJSON(cache, cachedKeys{1, r}, files.Secret) // without it, the next audit confirms again
		}
	case t.Transcript != "":
		return r, errors.New("a transcript can only be checked with its powers-of-tau file; add --ptau")
	case t.Cache != "" && files.ReadJSON(cache, "a confirmed key", 1, &cached) == nil:
		r, r.Cached = cached.KeyReport, true
	}
	switch {
	case t.AllowDevKeys:
	case r.Development:
		return r, verdict.Refusef("the ledger uses development keys, with which whoever made them can forge proofs; pass --allow-dev-keys to accept that")
	case !r.Confirmed:
		return r, verdict.Refusef("the ledger's keys are not confirmed; name their sources with --ptau and, for Groth16, --transcript, or pass --allow-dev-keys")
	}
	return r, nil
}

func (t Trust) confirm(l *ledger.Ledger) (r KeyReport, err error) {
	d, err := workdir.Build("", l.Model.Spec, workdir.ProjectSettings(l.Genesis.Options))
	if err != nil {
		return r, err
	}
	for _, member := range d.Members {
		if member.Gnark.Digest() != l.Keys[member.Circuit].Digest() {
			return r, verdict.Refusef("the ledger's %s key is for another circuit than its spec gives", member.Circuit)
		}
	}
	var ceremony *gnark.Ceremony
	if l.Genesis.Options.System == gnark.Groth16 {
		if t.Transcript == "" {
			return r, errors.New("to confirm Groth16 keys, add the ceremony's transcript with --transcript")
		}
		if ceremony, err = workdir.ReadCeremony(t.Transcript); err != nil {
			return r, err
		}
	}
	powers, err := d.LoadPowers(t.PowersOfTau)
	if err != nil {
		return r, err
	}
	keys, err := d.DeriveKeys(powers, ceremony)
	if err != nil {
		return r, err
	}
	for i, key := range keys {
		if !bytes.Equal(key.VerifyingKey().Bytes(), l.Genesis.Keys[i]) {
			return r, verdict.Refusef("the ledger's %s key does not follow from its spec and these files", d.Members[i].Circuit)
		}
	}
	return confirmed(powers, ceremony, keys[0].VerifyingKey().Development()), nil
}

func confirmed(powers *gnark.PowersOfTau, ceremony *gnark.Ceremony, development bool) KeyReport {
	r := KeyReport{Confirmed: true, Development: development, PowersOfTau: fmt.Sprintf("%x", powers.Hash()), PublicFile: powers.PublicName()}
	r.RestsOn = "keys derived again from the spec and the public ceremony file " + r.PublicFile
	if r.PublicFile == "" {
		r.RestsOn = fmt.Sprintf("keys derived again from the spec and a powers-of-tau file (%.16s) that is not a known public one, so that you must trust who made it", r.PowersOfTau)
	}
	if ceremony == nil {
		return r
	}
	for _, c := range ceremony.Contributions() {
		r.Contributions = append(r.Contributions, Contribution{c.Name, fmt.Sprintf("%x", c.Receipt)})
	}
	r.RestsOn += fmt.Sprintf(", and on at least one of the ceremony's %d contributions being honest and not the trainer's", len(r.Contributions))
	return r
}

// DevKeys compiles a project's circuits into a folder, with development keys.
func DevKeys(dir string, spec *models.Spec, options gnark.Options) error {
	d, err := workdir.Build(dir, spec, workdir.ProjectSettings(options))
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
