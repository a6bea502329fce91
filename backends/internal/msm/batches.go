package msm

import (
	"unsafe"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/internal/cores"
)

// Point is a point of either group.
type Point interface {
	bn254.G1Affine | bn254.G2Affine
}

// coordinatesOf shares the list's memory.
func coordinatesOf[P Point](list []P) points {
	var p P
	size := int(unsafe.Sizeof(p)) / fp.Bytes
	all := unsafe.Slice((*fp.Element)(unsafe.Pointer(unsafe.SliceData(list))), size*len(list))
	return points{degree: size / 2, coordinates: all}
}

// inBatches runs numbered batches on all cores. Each core has buffers of its own, which go to no
// pool, since they hold the digits of secrets.
func inBatches[Buffers any](batches int, run func(buffers *Buffers, batch int)) {
	cores.Split(batches, 1, func() func(int, int) bool {
		buffers := new(Buffers)
		return func(batch, _ int) bool {
			run(buffers, batch)
			return true
		}
	})
}

// summer collects points for many sums, and adds them all together.
type summer struct {
	work workspace
	sums []fp.Element
}

// include adds the source's point at that index, which is not infinity, to a sum.
func (s *summer) include(sum, index int, negative bool) {
	r := ref(index) << refShift
	if negative {
		r |= negated
	}
	s.work.keys, s.work.refs = append(s.work.keys, int32(sum)), append(s.work.refs, r)
}

// finish returns the sums, which last until the next call.
func (s *summer) finish(source points, sums int) points {
	out := s.work.sumByKey(source, sums, &s.sums)
	s.work.keys, s.work.refs = s.work.keys[:0], s.work.refs[:0]
	return out
}

// signedDigits writes a number in digits between -2^(width-1) and 2^(width-1), lowest first. There
// must be room for one bit more than it has.
func signedDigits(digits []int32, words *[4]uint64, width int) {
	carry := int32(0)
	for i := range digits {
		var window uint64
		word, shift := i*width/64, i*width%64
		if word < len(words) {
			window = words[word] >> shift
		}
		if word+1 < len(words) {
			window |= words[word+1] << (63 - shift) << 1
		}
		digit := int32(window&(1<<width-1)) + carry
		carry = (digit + 1<<(width-1) - 1) >> width
		digits[i] = digit - carry<<width
	}
}
