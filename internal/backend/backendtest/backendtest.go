// Package backendtest has the tiny circuits with which targets and folders are tested.
package backendtest

import (
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// Source has the circuits "square" and "cube", of a secret x below 8. A project has both.
func Source() folder.Source {
	return folder.Source{Spec: "two powers", CircuitVersion: 1, Members: []string{"square", "cube"}, IR: power}
}

func power(name string) (*ir.Circuit, error) {
	b := frontend.New(name)
	x := b.Secret("x", frontend.Unsigned(3))
	y := x.Mul(x)
	if name == "cube" {
		y = y.Mul(x)
	}
	b.Output("y", y)
	return b.Compile()
}

// Saved compiles one of the circuits, or [folder.Project], into a new folder.
func Saved(t testing.TB, target backend.Target, circuit string) *folder.Dir {
	t.Helper()
	d := testkit.Must(folder.Build(t.TempDir(), backend.Table{target}, folder.Settings{Circuit: circuit}, Source()))
	testkit.NoError(t, d.Save())
	return d
}

// Witness runs a compiled circuit on x = 3.
func Witness(d *folder.Dir) *ir.Witness { return testkit.Must(d.IR.Run(ir.Inputs{"x": field.Ints(3)})) }

// Prove writes a proof of Witness into the folder.
func Prove(t testing.TB, d *folder.Dir) backend.Proved {
	t.Helper()
	proved := testkit.Must(testkit.Must(d.Prover(t.Context(), backend.ProverChoice{}))(Witness(d)))
	testkit.NoError(t, proved.Save())
	return proved
}
