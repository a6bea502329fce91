package backend

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/text"
)

// Table lists targets. The first is the default.
//
// It holds interfaces and no functions, because the linker drops a method that nothing calls. So a
// program that only asks a [System] for verifying keys links no compiler, set-up or prover.
type Table []Target

// Add is for a test's init function.
func (t *Table) Add(targets ...Target) { *t = append(*t, targets...) }

// Names lists the values of --target.
func (t Table) Names() (names []string) {
	for _, target := range t {
		names = append(names, target.Info().Name)
	}
	return names
}

// Named takes the empty name for the default.
func (t Table) Named(name string) (Target, error) {
	for _, target := range t {
		if name == "" || name == target.Info().Name {
			return target, nil
		}
	}
	return nil, fmt.Errorf("%q is not a target; %s", name, text.Suggest(name, t.Names()))
}

// System finds the target that a ledger's genesis names.
func (t Table) System(number int) (System, error) {
	for _, target := range t {
		if system, ok := target.(System); ok && system.Number() == number {
			return system, nil
		}
	}
	return nil, fmt.Errorf("proof system %d is not one that this zkuc has; upgrade zkuc", number)
}

// Those returns the targets that have the optional interface T.
func Those[T any](t Table) (those []T) {
	for _, target := range t {
		if one, ok := target.(T); ok {
			those = append(those, one)
		}
	}
	return those
}
