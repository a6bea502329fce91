package msm

import (
	"math/bits"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"
)

const (
	// digitBits is that of a range check's limbs, so that most scalars take one addition.
	digitBits = 12
	digits    = (64 + digitBits - 1) / digitBits
)

// Fixed sums machine integers on bases that never change. It keeps each base times the powers of
// 2^12, so that all digits of all scalars share one set of buckets. It is safe for concurrent use.
type Fixed struct {
	n      int
	shifts G1 // the bases, then the bases times 2^12, and so on
	ready  [digits]sync.Once
}

// NewFixed computes a shift only when a scalar first needs it.
func NewFixed(bases []bn254.G1Affine) *Fixed {
	all := make([]bn254.G1Affine, digits*len(bases))
	copy(all, bases)
	return &Fixed{n: len(bases), shifts: NewG1(all)}
}

func (f *Fixed) prepare(shift int) {
	f.ready[shift].Do(func() {
		next := make([]bn254.G1Jac, f.n)
		for i := range next {
			next[i].FromAffine(&f.shifts.Bases[(shift-1)*f.n+i])
			for range digitBits {
				next[i].DoubleAssign()
			}
		}
		copy(f.shifts.Bases[shift*f.n:], bn254.BatchJacobianToAffineG1(next))
	})
}

// Sum takes a scalar for each of the first bases, and runs on one core.
func (f *Fixed) Sum(scalars []int64) bn254.G1Jac {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.keys, w.refs = w.keys[:0], w.refs[:0]
	var union uint64
	for i, s := range scalars {
		magnitude, base := uint64(s), ref(i)<<refShift
		if s < 0 {
			magnitude, base = -magnitude, base|negated
		}
		union |= magnitude
		for ; magnitude != 0; magnitude >>= digitBits {
			if digit := magnitude & (1<<digitBits - 1); digit != 0 {
				w.keys, w.refs = append(w.keys, int32(digit)), append(w.refs, base)
			}
			base += ref(f.n) << refShift
		}
	}
	length := bits.Len64(union)
	for shift := 1; shift*digitBits < length; shift++ {
		f.prepare(shift)
	}
	g := newGrid(min(length, digitBits) + 1)
	return gridSum[bn254.G1Jac](w.sumGrids(f.shifts.points, g, 1), 0, g, affine1)
}
