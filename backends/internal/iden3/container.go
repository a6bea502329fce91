// Package iden3 reads and writes the binary files of circom and snarkjs, for BN254 only.
//
// No count in a file is believed beyond the bytes that follow it, so memory stays within a small
// multiple of the file's size.
package iden3

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

const (
	// MaxBytes limits an .r1cs, .wtns or .zkey file.
	MaxBytes    = 4 << 30
	maxSections = 64
	g1Size      = 2 * fp.Bytes
	g2Size      = 4 * fp.Bytes
)

var le = binary.LittleEndian

// span is a section's place in its file.
type span struct{ offset, size int64 }

// index reads the table of sections through readAt, which need not hold the file in memory.
func index(magic string, version uint32, size int64, readAt func([]byte, int64) (int, error)) (map[uint32]span, error) {
	var head [12]byte
	if n, _ := readAt(head[:], 0); n < 4 || string(head[:4]) != magic {
		return nil, fmt.Errorf("is not a .%s file; check that it is the right one", magic)
	}
	truncated := fmt.Errorf("is a truncated .%s file; copy or make it again", magic)
	if size < int64(len(head)) {
		return nil, truncated
	}
	if got := le.Uint32(head[4:]); got < 1 || got > version {
		return nil, fmt.Errorf("has .%s version %d, and zkuc reads up to %d", magic, got, version)
	}
	count := le.Uint32(head[8:])
	if count > maxSections {
		return nil, fmt.Errorf("claims %d sections, and the limit is %d", count, maxSections)
	}
	sections, at := map[uint32]span{}, int64(len(head))
	for range count {
		if n, _ := readAt(head[:], at); n < len(head) {
			return nil, truncated
		}
		id, length := le.Uint32(head[:]), le.Uint64(head[4:])
		if at += int64(len(head)); length > uint64(size-at) {
			return nil, truncated
		}
		if _, twice := sections[id]; twice {
			return nil, fmt.Errorf("has section %d twice", id)
		}
		sections[id], at = span{at, int64(length)}, at+int64(length)
	}
	return sections, nil
}

// file keeps the first error of any of its sections.
type file struct {
	data     []byte
	sections map[uint32]span
	err      error
}

func open(data []byte, magic string, version uint32) (*file, error) {
	sections, err := index(magic, version, int64(len(data)), bytes.NewReader(data).ReadAt)
	return &file{data: data, sections: sections}, err
}

type reader struct {
	*file
	id   uint32
	rest []byte
}

func (f *file) section(id uint32) *reader {
	s, ok := f.sections[id]
	r := &reader{file: f, id: id, rest: f.data[s.offset : s.offset+s.size]}
	if !ok {
		r.fail("is missing")
	}
	return r
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("section %d %s", r.id, fmt.Sprintf(format, args...))
	}
}

// has reports whether count items of that size are left.
func (r *reader) has(count, size int) bool {
	if count < 0 || count > len(r.rest)/size {
		r.fail("is shorter than its header says")
	}
	return r.err == nil
}

// take returns zeros after an error. n is small.
func (r *reader) take(n int) []byte {
	if n > len(r.rest) {
		r.fail("is shorter than its header says")
	}
	if r.err != nil {
		return make([]byte, n)
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) count() int { return int(le.Uint32(r.take(4))) }

func (r *reader) end() {
	if len(r.rest) > 0 {
		r.fail("is longer than its header says")
	}
}

func primeBytes(p *big.Int) []byte {
	b := p.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return append(le.AppendUint32(nil, 32), b...)
}

func (r *reader) prime(p *big.Int) {
	want := primeBytes(p)
	if got := r.take(len(want)); r.err == nil && !bytes.Equal(got, want) {
		r.err = fmt.Errorf("is for another curve or field; zkuc works on BN254, which circom and snarkjs call bn128")
	}
}

func (r *reader) scalar() fr.Element {
	e, err := fr.LittleEndian.Element((*[fr.Bytes]byte)(r.take(fr.Bytes)))
	if err != nil {
		r.fail("holds a number at or above the field's modulus")
	}
	return e
}

// montgomery reads limbs that are already in the form that gnark-crypto keeps.
func (r *reader) montgomery(modulus *[4]uint64) (limbs [4]uint64) {
	b := r.take(32)
	below := false
	for i := range limbs {
		limbs[i] = le.Uint64(b[8*i:])
		below = limbs[i] < modulus[i] || limbs[i] == modulus[i] && below
	}
	if !below {
		r.fail("holds a number at or above the field's modulus")
		return [4]uint64{}
	}
	return limbs
}

func limbsOf(p *big.Int) *[4]uint64 {
	b := primeBytes(p)[4:]
	return &[4]uint64{le.Uint64(b), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])}
}

var baseModulus, scalarModulus = limbsOf(fp.Modulus()), limbsOf(fr.Modulus())

func (r *reader) g1() bn254.G1Affine {
	p := bn254.G1Affine{X: r.montgomery(baseModulus), Y: r.montgomery(baseModulus)}
	if !p.IsOnCurve() {
		r.fail("holds a point that is not on the curve")
	}
	return p
}

func (r *reader) g2() (p bn254.G2Affine) {
	for _, c := range []*fp.Element{&p.X.A0, &p.X.A1, &p.Y.A0, &p.Y.A1} {
		*c = r.montgomery(baseModulus)
	}
	if !p.IsOnCurve() {
		r.fail("holds a point that is not on the curve")
	}
	return p
}

// all reads a section that is exactly n items.
func all[T any](r *reader, n, size int, item func(*reader) T) []T {
	if !r.has(n, size) {
		return nil
	}
	out := make([]T, n)
	for i := range out {
		out[i] = item(r)
	}
	r.end()
	return out
}

// writer builds one section.
type writer []byte

func (w *writer) count(values ...int) {
	for _, v := range values {
		*w = le.AppendUint32(*w, uint32(v))
	}
}

func (w *writer) limbs(values ...[4]uint64) {
	for _, v := range values {
		for _, limb := range v {
			*w = le.AppendUint64(*w, limb)
		}
	}
}

func (w *writer) g1(points ...bn254.G1Affine) {
	for _, p := range points {
		w.limbs(p.X, p.Y)
	}
}

func (w *writer) g2(points ...bn254.G2Affine) {
	for _, p := range points {
		w.limbs(p.X.A0, p.X.A1, p.Y.A0, p.Y.A1)
	}
}

// assemble numbers the sections by their index, and leaves out the nil ones.
func assemble(magic string, version int, sections []writer) []byte {
	out, present, size := writer(magic), 0, 0
	for _, s := range sections {
		if size += 12 + len(s); s != nil {
			present++
		}
	}
	out.count(version, present)
	out = slices.Grow(out, size)
	for id, s := range sections {
		if s != nil {
			out.count(id)
			out = append(le.AppendUint64(out, uint64(len(s))), s...)
		}
	}
	return out
}
