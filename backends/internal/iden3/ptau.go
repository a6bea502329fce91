package iden3

import (
	"fmt"
	"io"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

const maxPower = 28

// Powers is a powers-of-tau file, or its beginning, for a domain of n = 2^Power.
type Powers struct {
	Power    int
	Tau      []bn254.G1Affine // 2n-1 powers
	Tau2     []bn254.G2Affine // n each from here on
	AlphaTau []bn254.G1Affine
	BetaTau  []bn254.G1Affine
	Beta2    bn254.G2Affine
	// The Lagrange lists of a prepared file hold the domains 1, 2, 4, ... one after another.
	Lagrange, AlphaLagrange, BetaLagrange []bn254.G1Affine
	Lagrange2                             []bn254.G2Affine
}

// PtauFile reads a .ptau file piece by piece, since the public ones run to hundreds of gigabytes.
type PtauFile struct {
	Power    int
	source   io.ReaderAt
	sections map[uint32]span
	shared   file
}

// OpenPtau reads the header, and checks every section's size against it.
func OpenPtau(source io.ReaderAt, size int64) (*PtauFile, error) {
	sections, err := index("ptau", 1, size, source.ReadAt)
	if err != nil {
		return nil, err
	}
	f := &PtauFile{source: source, sections: sections}
	header := f.prefix(1, 4+fp.Bytes+4)
	header.prime(fp.Modulus())
	if f.Power = header.count(); f.shared.err != nil {
		return nil, f.shared.err
	}
	if f.Power < 1 || f.Power > maxPower {
		return nil, fmt.Errorf("claims power %d, and the range is 1 to %d", f.Power, maxPower)
	}
	n := int64(1) << f.Power
	sizes := []int64{2: (2*n - 1) * g1Size, 3: n * g2Size, 4: n * g1Size, 5: n * g1Size, 6: g2Size,
		12: (4*n - 1) * g1Size, 13: (2*n - 1) * g2Size, 14: (2*n - 1) * g1Size, 15: (2*n - 1) * g1Size}
	for id, want := range sizes {
		if want > 0 && (id < 12 || f.prepared()) && sections[uint32(id)].size != want {
			return nil, fmt.Errorf("section %d does not have the size that power %d needs; download the file again", id, f.Power)
		}
	}
	return f, nil
}

func (f *PtauFile) prepared() bool {
	_, ok := f.sections[12]
	return ok
}

func (f *PtauFile) prefix(id uint32, size int) *reader {
	s := f.sections[id]
	r := &reader{file: &f.shared, id: id, rest: make([]byte, min(int64(size), s.size))}
	if _, err := io.ReadFull(io.NewSectionReader(f.source, s.offset, s.size), r.rest); err != nil {
		r.fail("cannot be read: %v", err)
	}
	return r
}

// Bases chooses among a prepared file's Lagrange lists.
type Bases int

// Each choice includes the one before.
const (
	TauBases   Bases = iota // that of Tau, up to the power
	AllBases                // all four, up to the power
	WholeBases              // and Tau's last domain, of twice the size
)

// Read returns the points up to a power, which is at most the file's.
func (f *PtauFile) Read(power int, bases Bases) (*Powers, error) {
	g1s := func(id uint32, n int) []bn254.G1Affine { return all(f.prefix(id, n*g1Size), n, g1Size, (*reader).g1) }
	g2s := func(id uint32, n int) []bn254.G2Affine { return all(f.prefix(id, n*g2Size), n, g2Size, (*reader).g2) }
	n := 1 << power
	p := &Powers{Power: power, Tau: g1s(2, 2*n-1), Tau2: g2s(3, n), AlphaTau: g1s(4, n), BetaTau: g1s(5, n), Beta2: f.prefix(6, g2Size).g2()}
	if !f.prepared() {
		return p, f.shared.err
	}
	largest := n
	if bases == WholeBases {
		largest = 2 * n
	}
	p.Lagrange = g1s(12, 2*largest-1)
	if bases != TauBases {
		p.Lagrange2, p.AlphaLagrange, p.BetaLagrange = g2s(13, 2*n-1), g1s(14, 2*n-1), g1s(15, 2*n-1)
	}
	return p, f.shared.err
}
