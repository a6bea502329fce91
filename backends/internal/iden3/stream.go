package iden3

import (
	"fmt"
	"io"
	"math/bits"
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/cores"
	"github.com/zkuc/zkuc/internal/memory"
)

// pieceItems is how many items one read fetches.
const pieceItems = 4 * codec.RunPoints

// stream reads a file's long sections in pieces on all cores, and never holds the file itself.
type stream struct {
	*file
	source io.ReaderAt
}

func openStream(source io.ReaderAt, size int64, magic string, version uint32) (stream, error) {
	sections, err := index(magic, version, size, source.ReadAt)
	return stream{&file{sections: sections}, source}, err
}

// head returns at most the first n bytes of a section.
func (s stream) head(id uint32, n int64) *reader {
	section, ok := s.sections[id]
	r := &reader{file: s.file, id: id, rest: make([]byte, min(n, section.size))}
	if !ok {
		r.fail("is missing")
	} else if got, err := s.source.ReadAt(r.rest, section.offset); got < len(r.rest) {
		r.fail("cannot be read: %v", err)
	}
	return r
}

// list is a section that has exactly count items of one size, after skip bytes.
type list struct {
	id                uint32
	skip, count, size int
}

// decoder fills a piece from its bytes, and returns what is wrong with it, or nothing.
type decoder[T any] func(out []T, data []byte, curve *codec.Curve) (fault string)

// readList returns the items after lead zero values.
func readList[T any](s stream, l list, lead int, decode decoder[T]) []T {
	r, section := s.head(l.id, 0), s.sections[l.id]
	switch want := int64(l.skip) + int64(l.count)*int64(l.size); {
	case l.count < 0 || section.size < want:
		r.fail("is shorter than its header says")
	case section.size > want:
		r.fail("is longer than its header says")
	}
	if s.err != nil {
		return nil
	}
	out := memory.Large[T](lead + l.count)
	var firstFault sync.Once
	cores.Split(l.count, pieceItems, func() func(from, to int) bool {
		curve, buffer := new(codec.Curve), make([]byte, min(l.count, pieceItems)*l.size)
		return func(from, to int) bool {
			data, fault := buffer[:(to-from)*l.size], ""
			if got, err := s.source.ReadAt(data, section.offset+int64(l.skip)+int64(from)*int64(l.size)); got < len(data) {
				fault = fmt.Sprintf("cannot be read: %v", err)
			} else {
				fault = decode(out[lead+from:lead+to], data, curve)
			}
			if fault != "" {
				firstFault.Do(func() { r.fail("%s", fault) })
			}
			return fault == ""
		}
	})
	return out
}

const (
	unreduced = "holds a number at or above the field's modulus"
	offCurve  = "holds a point that is not on the curve"
)

// reduced reads limbs, and reports whether they are below the modulus.
func reduced(limbs *[4]uint64, data []byte, modulus *[4]uint64) bool {
	b := (*[32]byte)(data)
	limbs[0], limbs[1], limbs[2], limbs[3] = le.Uint64(b[:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
	_, borrow := bits.Sub64(limbs[0], modulus[0], 0)
	_, borrow = bits.Sub64(limbs[1], modulus[1], borrow)
	_, borrow = bits.Sub64(limbs[2], modulus[2], borrow)
	_, borrow = bits.Sub64(limbs[3], modulus[3], borrow)
	return borrow == 1
}

func coordinate(e *fp.Element, data []byte) bool { return reduced((*[4]uint64)(e), data, baseModulus) }

func decodeG1(out []bn254.G1Affine, data []byte, curve *codec.Curve) (fault string) {
	for i := range out {
		p, b := &out[i], data[i*g1Size:]
		if !coordinate(&p.X, b) || !coordinate(&p.Y, b[fp.Bytes:]) {
			return unreduced
		}
	}
	for run := range slices.Chunk(out, codec.RunPoints) {
		if !curve.HasG1(run) {
			return offCurve
		}
	}
	return ""
}

func decodeG2(out []bn254.G2Affine, data []byte, curve *codec.Curve) (fault string) {
	for i := range out {
		p, b := &out[i], data[i*g2Size:]
		for k, e := range [...]*fp.Element{&p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1} {
			if !coordinate(e, b[k*fp.Bytes:]) {
				return unreduced
			}
		}
	}
	for run := range slices.Chunk(out, codec.RunPoints) {
		if !curve.HasG2(run) {
			return offCurve
		}
	}
	return ""
}
