//go:build !amd64 || purego

package matrix

var hasTiles = false

func multiplyTile(_, _, _ *int64, _, _ int) { panic("matrix: this processor has no vector kernel") }
