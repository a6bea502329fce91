package vector

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/lanes"
)

var scalarField = lanes.NewField(fr.Modulus())

// Mul sets z to the products of two lists of its length. It may be either of them.
func Mul(z, x, y fr.Vector) {
	done := 0
	if lanes.Supported {
		done = lanes.MulElements(scalarField, z, x, y)
	}
	rest := z[done:]
	rest.Mul(x[done:], y[done:])
}
