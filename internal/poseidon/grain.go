package poseidon

import (
	"encoding/binary"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

// grain is the 80-bit self-shrinking LFSR from which the Poseidon paper draws its constants.
// Bit i of the register is bit i of low for i < 64, and bit i-64 of high above that.
type grain struct {
	low, high uint64
	// The last count bits of kept are output that has not been used, the earliest highest.
	kept  uint64
	count int
}

// stride is how many bits the register gives at once. Its last tap is 18 from its end.
const stride = 16

// shrunk has, for four pairs of bits, the second of each pair whose first is 1.
var shrunk = func() (table [256]struct{ bits, count uint8 }) {
	for pairs := range table {
		entry := &table[pairs]
		for rest := uint8(pairs); rest != 0; rest >>= 2 {
			if rest&1 == 1 {
				entry.bits, entry.count = entry.bits<<1|rest>>1&1, entry.count+1
			}
		}
	}
	return table
}()

func newGrain(width, partialRounds int) *grain {
	g := &grain{}
	for _, part := range []struct{ value, bits int }{
		{1, 2}, // a prime field
		{0, 4}, // the S-box is a power
		{fr.Bits, 12}, {width, 12}, {FullRounds, 10}, {partialRounds, 10}, {1<<30 - 1, 30},
	} {
		for i := part.bits - 1; i >= 0; i-- {
			g.push(uint64(part.value >> i & 1))
		}
	}
	for range 160 / stride {
		g.step()
	}
	return g
}

func (g *grain) push(bit uint64) {
	g.low = g.low>>1 | g.high<<63
	g.high = g.high>>1 | bit<<15
}

// step returns the next stride bits, the earliest lowest.
func (g *grain) step() uint16 {
	tap := func(at int) uint64 { return g.low>>at | g.high<<(64-at) }
	fresh := uint16(tap(62) ^ tap(51) ^ tap(38) ^ tap(23) ^ tap(13) ^ g.low)
	g.low, g.high = tap(stride), uint64(fresh)
	return fresh
}

// take returns the next n bits of output, for n up to 32.
func (g *grain) take(n int) uint32 {
	for g.count < n {
		fresh := g.step()
		first, second := shrunk[fresh&0xff], shrunk[fresh>>8]
		g.kept = (g.kept<<first.count|uint64(first.bits))<<second.count | uint64(second.bits)
		g.count += int(first.count + second.count)
	}
	g.count -= n
	return uint32(g.kept >> g.count & (1<<n - 1))
}

// integer returns the next fr.Bits bits, in big-endian bytes.
func (g *grain) integer() (bytes [fr.Bytes]byte) {
	binary.BigEndian.PutUint32(bytes[:], g.take(fr.Bits%32))
	for at := 4; at < len(bytes); at += 4 {
		binary.BigEndian.PutUint32(bytes[at:], g.take(32))
	}
	return bytes
}

// roundConstants samples by rejection.
func (g *grain) roundConstants(n int) []field.Element {
	out := make([]field.Element, 0, n)
	for len(out) < n {
		bytes := g.integer()
		if v, err := fr.BigEndian.Element(&bytes); err == nil {
			out = append(out, v)
		}
	}
	return out
}

// cauchyMatrix samples by reduction, and returns the entries 1/(x_i + y_j).
func (g *grain) cauchyMatrix(width int) matrix {
	points := make([]field.Element, 2*width)
	for i := range points {
		bytes := g.integer()
		points[i].SetBytes(bytes[:])
	}
	m := newMatrix(width)
	for i := range m {
		for j := range m {
			m[i][j].Add(&points[i], &points[width+j])
		}
		m[i] = fr.BatchInvert(m[i])
	}
	return m
}
