//go:build !purego

package vector

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"golang.org/x/sys/cpu"
)

var hasTiles = cpu.X86.HasAVX2

// sumTile weighs four columns, from that one on, of n rows, at least one. It adds lift to each value
// and reads the low 32 bits, and sets seen to the union of each column's bits.
//
//go:noescape
func sumTile(sums *tileSums, seen *[tile]uint64, rows **int64, weights *fr.Element, n, column int, lift int64)
