// Package msm is Pippenger's multi-scalar multiplication, shaped for circuit witnesses.
//
// It differs from gnark-crypto's in two ways. A small negative scalar costs as little as a small
// positive one. And points are added in affine form, many pairs at once, so that all the field
// work runs on vectors: package lanes', or else gnark-crypto's. It does not run in constant time.
package msm

import (
	"math"
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

// points holds affine coordinates one after another: x and y, of degree elements each. Infinity
// is all zeros.
type points struct {
	degree      int
	coordinates []fp.Element
}

func (p points) at(i int) []fp.Element { return p.coordinates[2*p.degree*i:][:2*p.degree] }

func (p points) isInfinity(i int) bool {
	// No point of these groups has y = 0.
	y := p.at(i)[p.degree:]
	return y[0].IsZero() && y[p.degree-1].IsZero()
}

// G1 is a list of bases.
type G1 struct {
	points
	Bases []bn254.G1Affine
}

// G2 is a list of bases.
type G2 struct {
	points
	Bases []bn254.G2Affine
}

// An affine point is its coordinates and nothing else, so a list of points can be read as a list
// of coordinates. A copy would double the memory of every key.

// NewG1 shares the bases' memory, and never changes it.
func NewG1(bases []bn254.G1Affine) G1 {
	return G1{points{1, unsafe.Slice((*fp.Element)(unsafe.Pointer(unsafe.SliceData(bases))), 2*len(bases))}, bases}
}

// NewG2 shares the bases' memory, and never changes it.
func NewG2(bases []bn254.G2Affine) G2 {
	return G2{points{2, unsafe.Slice((*fp.Element)(unsafe.Pointer(unsafe.SliceData(bases))), 4*len(bases))}, bases}
}

// Len is the number of bases.
func (p points) Len() int {
	if p.degree == 0 {
		return 0
	}
	return len(p.coordinates) / (2 * p.degree)
}

func affine1(c []fp.Element) *bn254.G1Affine { return &bn254.G1Affine{X: c[0], Y: c[1]} }

func affine2(c []fp.Element) *bn254.G2Affine {
	return &bn254.G2Affine{X: bn254.E2{A0: c[0], A1: c[1]}, Y: bn254.E2{A0: c[2], A1: c[3]}}
}

// Sum returns the sum of scalars[i] * bases[i]. There must be a scalar for each base.
func (g G1) Sum(scalars []fr.Element) bn254.G1Jac {
	return sum[bn254.G1Jac](g.points, scalars, affine1)
}

// Sum returns the sum of scalars[i] * bases[i]. There must be a scalar for each base.
func (g G2) Sum(scalars []fr.Element) bn254.G2Jac {
	return sum[bn254.G2Jac](g.points, scalars, affine2)
}

// term is a base with a scalar in sign and magnitude.
type term struct {
	magnitude [fr.Limbs + 1]uint64
	base      ref
	bits      int32
}

func collect(p points, scalars []fr.Element) (terms []term, lengths [fr.Bits + 1]int) {
	terms = make([]term, 0, p.Len())
	for i := range p.Len() {
		s := scalars[i]
		if s.IsZero() || p.isInfinity(i) {
			continue
		}
		t := term{base: ref(i) << refShift}
		if s.LexicographicallyLargest() {
			s.Neg(&s)
			t.base |= negated
		}
		for k, word := range s.Bits() {
			if t.magnitude[k] = word; word != 0 {
				t.bits = int32(64*k + bits.Len64(word))
			}
		}
		lengths[t.bits]++
		terms = append(terms, t)
	}
	return terms, lengths
}

// digit is Booth's recoding, in [-2^(width-1), 2^(width-1)], which needs no carry between windows.
func (t *term) digit(window, width int) int {
	v := t.magnitude[0] << 1
	if from := window*width - 1; from > 0 {
		v = t.magnitude[from/64]>>(from%64) | t.magnitude[from/64+1]<<(63-from%64)<<1
	}
	v &= 1<<(width+1) - 1
	return int((v+1)>>1) - int(v>>width)<<width
}

// chooseWidth weighs one addition for each digit against two for each bucket.
func chooseWidth(lengths *[fr.Bits + 1]int) (width, windows int) {
	least := math.MaxInt
	for w := 2; w <= 18; w++ {
		cost, most := 0, 0
		for length, n := range lengths {
			if n > 0 {
				most = length/w + 1
				cost += n * most
			}
		}
		if cost += most * (1<<w + 12<<(w/2)); cost < least {
			least, width, windows = cost, w, most
		}
	}
	return width, windows
}

type jacobian[J, A any] interface {
	*J
	AddMixed(*A) *J
	AddAssign(*J) *J
	DoubleAssign() *J
}

func shiftIn[J any, P jacobian[J, A], A any](high *J, bits int, low J) {
	for range bits {
		P(high).DoubleAssign()
	}
	P(high).AddAssign(&low)
}

// gridSum returns the sum of d * bucket d, from a grid's row sums and column sums.
func gridSum[J any, P jacobian[J, A], A any](lines points, first int, g grid, affine func([]fp.Element) *A) J {
	// weighted returns the sum of i * lines[from+i].
	weighted := func(from, n int) (out J) {
		var running J
		for i := n - 1; i > 0; i-- {
			P(&out).AddAssign(P(&running).AddMixed(affine(lines.at(from + i))))
		}
		return out
	}
	total := weighted(first, g.rows)
	shiftIn[J, P](&total, g.shift, weighted(first+g.rows, g.columns))
	return total
}

func sum[J bn254.G1Jac | bn254.G2Jac, P jacobian[J, A], A any](p points, scalars []fr.Element, affine func([]fp.Element) *A) (total J) {
	terms, lengths := collect(p, scalars)
	width, windows := chooseWidth(&lengths)
	g, sums, together := newGrid(width), make([]J, windows), max(min(4*chunkSize/(len(terms)+1), windows/4), 1)
	var next atomic.Int32
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), windows) {
		workers.Go(func() {
			w := workspaces.Get().(*workspace)
			defer workspaces.Put(w)
			for from := int(next.Add(1)-1) * together; from < windows; from = int(next.Add(1)-1) * together {
				lines := w.windows(p, terms, g, from, min(from+together, windows))
				for i, first := from, 0; first < lines.Len(); i, first = i+1, first+g.rows+g.columns {
					sums[i] = gridSum[J, P](lines, first, g, affine)
				}
			}
		})
	}
	workers.Wait()
	for i := windows - 1; i >= 0; i-- {
		shiftIn[J, P](&total, width, sums[i])
	}
	return total
}
