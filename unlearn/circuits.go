package unlearn

import (
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

// CircuitNames lists the circuits that need keys in a project with this spec.
func CircuitNames(spec *models.Spec) []string { return round.Names(spec) }

// Circuit returns one of [CircuitNames]. docs/protocol.md says what each proves.
func Circuit(l *models.Learner, name string) (*ir.Circuit, error) {
	return round.Circuit(l, name)
}
