//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

// Supported reports whether this processor has the instructions. Only tests change it.
var Supported = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA

//go:noescape
func mul(f *Field, z, x, y []Block)

//go:noescape
func add(f *Field, z, x, y []Block)

//go:noescape
func sub(f *Field, z, x, y []Block)

//go:noescape
func negate(f *Field, z []Block, which []uint8)

//go:noescape
func gather(first, second []Block, from []*Pair)

//go:noescape
func scatter(to []Pair, stride int, first, second []Block)
