//go:build !amd64 || purego

package vector

import "github.com/consensys/gnark-crypto/ecc/bn254/fr"

var hasTiles = false

func sumTile(*tileSums, *[tile]uint64, **int64, *fr.Element, int, int, int64) {}
