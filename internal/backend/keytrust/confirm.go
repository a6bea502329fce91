package keytrust

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/verdict"
)

// Sources names the files that keys must follow from. Only a target with ceremonies has a transcript.
type Sources struct{ PowersOfTau, Transcript string }

// Given reports whether there is anything to confirm keys against.
func (s Sources) Given() bool { return s != Sources{} }

// Confirm derives the keys of d's circuits, and requires that they are the claimed ones, in order.
// The report still needs its Grade.
func (s Sources) Confirm(d *folder.Dir, claimed []backend.VerifyingKey) (Report, []backend.ProvingKey, error) {
	if s.PowersOfTau == "" {
		return Report{}, nil, errors.New("a transcript can only be checked with its powers-of-tau file; add --ptau")
	}
	deriver, circuits, err := d.Derivable()
	if err != nil {
		return Report{}, nil, err
	}
	if len(claimed) != len(circuits) {
		return Report{}, nil, verdict.Refusef("there are %d keys, and the spec gives %d circuits", len(claimed), len(circuits))
	}
	for i, circuit := range circuits {
		if circuit.Digest() != claimed[i].Digest() {
			return Report{}, nil, verdict.Refusef("the %s key is for another circuit than its spec gives", d.Each()[i].Circuit)
		}
	}
	ceremony, err := s.readCeremony(d.Backend)
	if err != nil {
		return Report{}, nil, err
	}
	powers, err := deriver.LoadPowers(s.PowersOfTau, circuits)
	if err != nil {
		return Report{}, nil, err
	}
	keys, err := powers.Keys(ceremony)
	if err != nil {
		return Report{}, nil, err
	}
	for i, key := range keys {
		if !bytes.Equal(key.VerifyingKey().Bytes(), claimed[i].Bytes()) {
			return Report{}, nil, verdict.Refusef("the %s key does not follow from its spec and these files", d.Each()[i].Circuit)
		}
	}
	return Derived(powers, ceremony, keys), keys, nil
}

func (s Sources) readCeremony(target backend.Target) (backend.Ceremony, error) {
	ceremonial, ok := target.(backend.Ceremonial)
	switch {
	case !ok:
		return nil, nil
	case s.Transcript == "":
		return nil, fmt.Errorf("to confirm %s keys, add the ceremony's transcript with --transcript", target.Info().Title)
	}
	return ceremonial.ReadCeremony(s.Transcript)
}

// Derived holds the facts about keys that this process derived. The report still needs its Grade.
func Derived(powers backend.Powers, ceremony backend.Ceremony, keys []backend.ProvingKey) Report {
	r := Report{Level: Amber, Confirmed: true, PowersOfTau: fmt.Sprintf("%x", powers.Hash()), PublicFile: powers.PublicName()}
	for _, key := range keys {
		r.Development = r.Development || key.VerifyingKey().Development()
	}
	if ceremony != nil {
		r.Contributions = Contributions(ceremony.Contributions()...)
	}
	return r
}
