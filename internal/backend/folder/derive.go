package folder

import (
	"cmp"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
)

const (
	// TranscriptFile is where SetupAlone leaves its one-party ceremony.
	TranscriptFile = "ceremony.transcript"
	// setupContributor names that party.
	setupContributor = "zkuc setup"
)

// Derivable compiles the circuits in order to derive their keys, on a target that can.
func (d *Dir) Derivable() (backend.Deriver, []backend.Circuit, error) {
	if d.Backend.Info().Keyless {
		return nil, nil, fmt.Errorf("%s: target %s has no keys, so it needs no ceremony or powers of tau; run `zkuc prove`",
			d.Path, d.Target)
	}
	deriver, ok := d.Backend.(backend.Deriver)
	if !ok {
		advice := cmp.Or(d.Backend.Info().RealKeys, "derives no keys from powers of tau")
		return nil, nil, fmt.Errorf("%s: target %s %s", d.Path, d.Target, advice)
	}
	if err := d.require(SettingUp); err != nil {
		return nil, nil, err
	}
	var circuits []backend.Circuit
	for _, member := range d.Each() {
		if err := member.Compiled(); err != nil {
			return nil, nil, err
		}
		circuits = append(circuits, member.Lowered)
	}
	return deriver, circuits, nil
}

// LoadPowers reads as much of a powers-of-tau file as the circuits need.
func (d *Dir) LoadPowers(path string) (backend.Powers, error) {
	deriver, circuits, err := d.Derivable()
	if err != nil {
		return nil, err
	}
	return deriver.LoadPowers(path, circuits)
}

// BeginCeremony starts a transcript for all of the folder's circuits.
func (d *Dir) BeginCeremony(powers backend.Powers) (backend.Ceremony, error) {
	target, ok := d.Backend.(backend.Ceremonial)
	if !ok {
		return nil, fmt.Errorf("%s needs no ceremony; set it up from the powers of tau alone", d.Backend.Info().Title)
	}
	return target.BeginCeremony(powers)
}

// SetupAlone writes the keys that one party can derive. They are final, unless the target needs a
// ceremony: then they are development keys, with a transcript that others can add to.
func (d *Dir) SetupAlone(powers backend.Powers) (development bool, err error) {
	var ceremony backend.Ceremony
	if target, ok := d.Backend.(backend.Ceremonial); ok {
		if ceremony, err = d.ceremonyOfOne(target, powers); err != nil {
			return false, err
		}
	}
	keys, err := powers.Keys(ceremony)
	if err != nil {
		return false, err
	}
	return ceremony != nil, d.SaveKeys(keys)
}

func (d *Dir) ceremonyOfOne(target backend.Ceremonial, powers backend.Powers) (backend.Ceremony, error) {
	path := d.file(TranscriptFile)
	if err := guardTranscript(target, path); err != nil {
		return nil, err
	}
	ceremony, err := target.BeginCeremony(powers)
	if err != nil {
		return nil, err
	}
	if _, err := ceremony.Contribute(setupContributor); err != nil {
		return nil, err
	}
	return ceremony, files.Write(path, ceremony.Bytes(), files.Public)
}

// guardTranscript refuses to replace a transcript that holds anything but an earlier set-up's own turn.
func guardTranscript(target backend.Ceremonial, path string) error {
	if !files.Exists(path) {
		return nil
	}
	ceremony, err := target.ReadCeremony(path)
	if err != nil {
		return fmt.Errorf("%w; it would be lost, so move it away", err)
	}
	turns := ceremony.Contributions()
	if len(turns) > 1 || len(turns) == 1 && turns[0].Name != setupContributor {
		return fmt.Errorf("%s: holds other parties' contributions; run `zkuc ceremony finish`, or move it away", path)
	}
	return nil
}
