//go:build !purego

package matrix

import "golang.org/x/sys/cpu"

var hasTiles = cpu.X86.HasAVX2

// multiplyTile sets 4 by 8 entries of out to 4 rows of a times 8 columns of b. It reads the low 32 bits of each
// factor, as a signed number. Rows of a have inner entries, at least one; those of b and out have columns.
//
//go:noescape
func multiplyTile(out, a, b *int64, inner, columns int)
