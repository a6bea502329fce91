// Package backends holds the table of zkuc's targets. Programs use the packages below it.
package backends

import (
	"github.com/zkuc/zkuc/backends/internal/gnarktarget"
	"github.com/zkuc/zkuc/backends/internal/iden3target"
	"github.com/zkuc/zkuc/backends/internal/sumchecktarget"
	"github.com/zkuc/zkuc/internal/backend"
)

// Targets is how zkuc's own commands and ledgers reach a proof system. Its type is internal, and may
// change in any release.
var Targets = backend.Table{
	gnarktarget.Groth16{},
	gnarktarget.PLONK{},
	iden3target.Target{Circom: true},
	iden3target.Target{},
	sumchecktarget.Target{},
}
