package gnarktarget

import (
	"errors"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
)

var errOtherTarget = errors.New("the circuits, the powers of tau and the ceremony are not all of one target")

type powers struct {
	*gnark.PowersOfTau
	circuits []*gnark.Circuit
}

func (shared) LoadPowers(path string, circuits []backend.Circuit) (backend.Powers, error) {
	var natives []*gnark.Circuit
	for _, c := range circuits {
		own, ok := c.(circuit)
		if !ok {
			return nil, errOtherTarget
		}
		natives = append(natives, own.Circuit)
	}
	file, err := gnark.LoadPowersOfTau(path, natives...)
	if err != nil {
		return nil, err
	}
	return powers{PowersOfTau: file, circuits: natives}, nil
}

func (p powers) Keys(c backend.Ceremony) (keys []backend.ProvingKey, err error) {
	if c != nil {
		return p.finish(c)
	}
	for _, c := range p.circuits {
		key, err := c.Setup(p.PowersOfTau)
		if err != nil {
			return nil, err
		}
		keys = append(keys, provingKey{key})
	}
	return keys, nil
}

func (p powers) finish(c backend.Ceremony) (keys []backend.ProvingKey, err error) {
	own, ok := c.(ceremony)
	if !ok {
		return nil, errOtherTarget
	}
	natives, err := own.Finish(p.PowersOfTau, p.circuits...)
	for _, key := range natives {
		keys = append(keys, provingKey{key})
	}
	return keys, err
}

type ceremony struct{ *gnark.Ceremony }

func adoptCeremony(c *gnark.Ceremony, err error) (backend.Ceremony, error) {
	if err != nil {
		return nil, err
	}
	return ceremony{c}, nil
}

// BeginCeremony involves no secret.
func (Groth16) BeginCeremony(p backend.Powers) (backend.Ceremony, error) {
	own, ok := p.(powers)
	if !ok {
		return nil, errOtherTarget
	}
	return adoptCeremony(gnark.BeginCeremony(own.PowersOfTau, own.circuits...))
}

// ReadCeremony checks the encoding alone.
func (Groth16) ReadCeremony(path string) (backend.Ceremony, error) {
	return adoptCeremony(files.Parse(path, gnark.MaxCeremonyBytes, gnark.ParseCeremony))
}

func (c ceremony) Contribute(name string) (backend.Contribution, error) {
	turn, err := c.Ceremony.Contribute(name)
	return backend.Contribution(turn), err
}

func (c ceremony) Contributions() (turns []backend.Contribution) {
	for _, turn := range c.Ceremony.Contributions() {
		turns = append(turns, backend.Contribution(turn))
	}
	return turns
}
