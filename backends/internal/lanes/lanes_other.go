//go:build !amd64 || purego

package lanes

// Supported reports whether this processor has the instructions.
var Supported = false

const unsupported = "lanes: the caller did not check Supported"

func mul(*Field, []Block, []Block, []Block) { panic(unsupported) }
func add(*Field, []Block, []Block, []Block) { panic(unsupported) }
func sub(*Field, []Block, []Block, []Block) { panic(unsupported) }
func negate(*Field, []Block, []uint8)       { panic(unsupported) }
func gather([]Block, []Block, []*Pair)      { panic(unsupported) }
func scatter([]Pair, int, []Block, []Block) { panic(unsupported) }
