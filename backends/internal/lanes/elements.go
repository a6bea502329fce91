package lanes

import "unsafe"

// tile is how many elements [MulElements] takes at a time: few enough for the stack and the first cache.
const tile = 8 * Width

// MulElements is [Field.Mul] on lists in gnark-crypto's layout. It does as many whole tiles as there
// are, and returns how many elements that is.
func MulElements[E ~[4]uint64](f *Field, z, x, y []E) (done int) {
	const blocks, half = tile / Width, tile / Width / 2
	var left, right [blocks]Block
	var from [tile / 2]*Pair
	pairs := func(list []E) *[tile / 2]Pair { return (*[tile / 2]Pair)(unsafe.Pointer((*[tile]E)(list[done:]))) }
	load := func(to []Block, list []E) {
		source := pairs(list)
		for i := range from {
			from[i] = &source[i]
		}
		Gather(to[:half], to[half:], from[:])
	}
	for ; done+tile <= len(z); done += tile {
		load(left[:], x)
		load(right[:], y)
		f.Mul(left[:], left[:], right[:])
		Scatter(pairs(z)[:], 1, left[:half], left[half:])
	}
	return done
}
