package unlearn

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// CircuitNames lists the circuits that need keys in a project with this spec.
func CircuitNames(spec *models.Spec) []string { return round.Names(spec) }

// Circuit returns one of [CircuitNames]. docs/protocol.md says what each proves.
func Circuit(l *models.Learner, name string) (*ir.Circuit, error) {
	if !slices.Contains(CircuitNames(l.Spec()), name) {
		return nil, fmt.Errorf("%.40q is not a circuit of spec %q", name, l.Spec().Name)
	}
	return round.Circuit(l, name)
}
