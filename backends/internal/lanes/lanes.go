// Package lanes is arithmetic in a prime field of at most 254 bits, on eight elements at a time, with
// the 52-bit multiplier of AVX-512 IFMA. Callers need a path of their own where [Supported] is false.
//
// gnark-crypto's vector routines change the elements' layout in every product. Here they keep it from
// [Gather] to [Scatter]. Every value is fully reduced and in gnark-crypto's Montgomery form, so each
// result is bit for bit that of its operation.
package lanes

import "math/big"

const (
	// Width is the number of elements in a block.
	Width    = 8
	limbs    = 5
	limbBits = 52
	limbMask = 1<<limbBits - 1
)

// Element is an element as gnark-crypto holds it.
type Element = [4]uint64

// Pair is two elements that lie side by side.
type Pair = [2]Element

// Block holds eight elements: first all their lowest 52 bits, and so on.
type Block [limbs][Width]uint64

// Field is read by the assembly, which knows its layout.
type Field struct {
	modulus [limbs]uint64
	// negInverse is -1/modulus, modulo 2^52.
	negInverse uint64
}

// NewField takes an odd modulus below 2^254.
func NewField(modulus *big.Int) *Field {
	f, radix := new(Field), big.NewInt(1<<limbBits)
	for i := range f.modulus {
		limb := new(big.Int).Rsh(modulus, uint(i*limbBits))
		f.modulus[i] = limb.Mod(limb, radix).Uint64()
	}
	f.negInverse = -new(big.Int).ModInverse(modulus, radix).Uint64() & limbMask
	return f
}

// Get returns element i of a vector.
func Get(v []Block, i int) Element {
	b, lane := &v[i/Width], i%Width
	return Element{
		b[0][lane] | b[1][lane]<<52, b[1][lane]>>12 | b[2][lane]<<40, b[2][lane]>>24 | b[3][lane]<<28, b[3][lane]>>36 | b[4][lane]<<16,
	}
}

// Set stores element i of a vector.
func Set(v []Block, i int, e Element) {
	b, lane := &v[i/Width], i%Width
	for limb, value := range [limbs]uint64{e[0], e[0]>>52 | e[1]<<12, e[1]>>40 | e[2]<<24, e[2]>>28 | e[3]<<36, e[3] >> 16} {
		b[limb][lane] = value & limbMask
	}
}

// The slicing below checks every length, since the assembly checks none. z may be x or y.

// Mul sets z to x*y.
func (f *Field) Mul(z, x, y []Block) { mul(f, z, x[:len(z)], y[:len(z)]) }

// Add sets z to x+y.
func (f *Field) Add(z, x, y []Block) { add(f, z, x[:len(z)], y[:len(z)]) }

// Sub sets z to x-y.
func (f *Field) Sub(z, x, y []Block) { sub(f, z, x[:len(z)], y[:len(z)]) }

// Negate negates the elements whose bits are set, with a byte for each block.
func (f *Field) Negate(z []Block, which []uint8) { negate(f, z, which[:len(z)]) }

// Gather reads pairs from anywhere, and parts their first elements from their second.
func Gather(first, second []Block, from []*Pair) {
	gather(first, second[:len(first)], from[:Width*len(first)])
}

// Scatter writes element i of both vectors to the pair at i*stride.
func Scatter(to []Pair, stride int, first, second []Block) {
	if len(first) > 0 {
		scatter(to[:(Width*len(first)-1)*max(stride, 0)+1], max(stride, 0), first, second[:len(first)])
	}
}
