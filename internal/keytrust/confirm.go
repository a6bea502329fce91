package keytrust

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/internal/workdir"
)

// Sources names the files that keys must follow from. Only Groth16 has a transcript.
type Sources struct{ PowersOfTau, Transcript string }

// Given reports whether there is anything to confirm keys against.
func (s Sources) Given() bool { return s != Sources{} }

// Confirm derives the keys of d's circuits, and requires that they are the claimed ones, in order.
// The report still needs its Grade.
func (s Sources) Confirm(d *workdir.Dir, claimed []*gnark.VerifyingKey) (Report, []*gnark.ProvingKey, error) {
	if s.PowersOfTau == "" {
		return Report{}, nil, errors.New("a transcript can only be checked with its powers-of-tau file; add --ptau")
	}
	circuits, err := d.Circuits()
	if err != nil {
		return Report{}, nil, err
	}
	for i, circuit := range circuits {
		if circuit.Digest() != claimed[i].Digest() {
			return Report{}, nil, verdict.Refusef("the %s key is for another circuit than its spec gives", d.Each()[i].Circuit)
		}
	}
	ceremony, err := s.readCeremony(d.Options().System)
	if err != nil {
		return Report{}, nil, err
	}
	powers, err := d.LoadPowers(s.PowersOfTau)
	if err != nil {
		return Report{}, nil, err
	}
	keys, err := d.DeriveKeys(powers, ceremony)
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

func (s Sources) readCeremony(system gnark.System) (*gnark.Ceremony, error) {
	switch {
	case system != gnark.Groth16:
		return nil, nil
	case s.Transcript == "":
		return nil, errors.New("to confirm Groth16 keys, add the ceremony's transcript with --transcript")
	}
	return workdir.ReadCeremony(s.Transcript)
}

// Derived holds the facts about keys that this process derived. The report still needs its Grade.
func Derived(powers *gnark.PowersOfTau, ceremony *gnark.Ceremony, keys []*gnark.ProvingKey) Report {
	r := Report{Level: Amber, Confirmed: true, PowersOfTau: fmt.Sprintf("%x", powers.Hash()), PublicFile: powers.PublicName()}
	for _, key := range keys {
		r.Development = r.Development || key.VerifyingKey().Development()
	}
	if ceremony != nil {
		r.Contributions = Contributions(ceremony.Contributions()...)
	}
	return r
}
