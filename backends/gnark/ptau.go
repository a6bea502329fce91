package gnark

import (
	"errors"
	"fmt"
	"math/bits"
	"os"

	"github.com/zkuc/zkuc/backends/internal/ptau"
	"github.com/zkuc/zkuc/internal/files"
)

// PowersOfTau is a checked snarkjs .ptau file.
type PowersOfTau struct{ file *ptau.File }

// Power is the least power of a .ptau file that can set the circuit up.
func (c *Circuit) Power() int { return max(bits.Len(uint(c.Stats().Domain))-1, 2) }

// LoadPowersOfTau reads what the circuits need of a file. If it is too small, the error names
// the power to use. If its points are inconsistent, the error is [ErrInvalid].
func LoadPowersOfTau(path string, circuits ...*Circuit) (*PowersOfTau, error) {
	power, ceremony := 1, false
	for _, c := range circuits {
		power, ceremony = max(power, c.Power()), ceremony || c.options.System == Groth16
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, files.Describe(path, "cannot be read", err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, files.Describe(path, "cannot be read", err)
	}
	file, err := ptau.Read(f, info.Size(), ptau.Need{Power: power, AllBases: ceremony})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &PowersOfTau{file: file}, nil
}

// Hash is the file's BLAKE2b-512.
func (p *PowersOfTau) Hash() [64]byte { return p.file.Hash }

// PublicName names the file if it is one of PSE's or Hermez's public files, and is empty otherwise.
// Keys from any other file are only as sound as the people who made it.
func (p *PowersOfTau) PublicName() string { return p.file.Name }

func (p *PowersOfTau) covers(c *Circuit) error {
	if p.file.Power < c.Power() {
		return fmt.Errorf("the powers of tau were loaded up to power %d, and the circuit needs %d; load them for this circuit", p.file.Power, c.Power())
	}
	return nil
}

// Setup derives PLONK keys, the same on every run. Groth16 needs a [Ceremony].
func (c *Circuit) Setup(p *PowersOfTau) (*ProvingKey, error) {
	s, ok := c.system.(*plonkSystem)
	if !ok {
		return nil, errors.New("a Groth16 key needs a ceremony on top of the powers of tau")
	}
	if err := p.covers(c); err != nil {
		return nil, err
	}
	_, _, n := s.size()
	prover, verifier, err := s.setup(p.file.Tau[:n+blindingPowers], p.file.TauSeries.Basis(n), p.file.Tau2[1])
	if err != nil {
		return nil, err
	}
	return c.newKey(prover, verifier, false), nil
}
