package keyless

import (
	"cmp"

	"github.com/zkuc/zkuc/models"
)

// Amend implements ledger.Amender. The latest model keeps its circuits until the next round replaces it.
func (s *Scheme) Amend(l *models.Learner) error {
	c, err := NewCircuits(l)
	if err == nil {
		s.Circuits = c
	}
	return err
}

// Trained returns the circuits of the latest round's model.
func (s *Scheme) Trained() *Circuits { return cmp.Or(s.latest().circuits, s.Circuits) }

// Amended reports whether the spec has changed since the latest round, so that no checkpoint can be reused.
func (s *Scheme) Amended() bool { return s.Trained() != s.Circuits }

// RoundBytesUnder is [Scheme.RoundBytes] after an amendment, if every circuit of it compiles.
func (s *Scheme) RoundBytesUnder(spec *models.Spec) (int, error) {
	c, err := compileAll(spec)
	if err != nil {
		return 0, err
	}
	return (&Scheme{Circuits: c, Ledger: s.Ledger}).RoundBytes(0, nil), nil
}
