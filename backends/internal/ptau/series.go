package ptau

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/field"
)

// sumsPerStage is how many multi-scalar multiplications cost as much as one stage of a transform.
const sumsPerStage = 3

// Series evaluates polynomials at tau, times one factor and in one group. Domains are powers of two
// within the file's power. It is safe for concurrent use.
type Series[P msm.Point] struct {
	powers []P
	mutex  sync.Mutex
	bases  map[int][]P // by the size of the domain
}

// newSeries takes a prepared file's Lagrange list, which has been checked, or nil.
func newSeries[P msm.Point](powers, lagrange []P) *Series[P] {
	s := &Series[P]{powers: powers, bases: map[int][]P{}}
	for n := 1; 2*n-1 <= len(lagrange) && n <= len(powers); n *= 2 {
		s.bases[n] = lagrange[n-1 : 2*n-1]
	}
	return s
}

// Basis returns the Lagrange basis of a domain. A prepared file holds it, which saves a transform.
func (s *Series[P]) Basis(n int) []P {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.bases[n] == nil {
		s.bases[n] = inverseTransform(s.powers[:n])
	}
	return s.bases[n]
}

func (s *Series[P]) hasBasis(n int) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.bases[n] != nil
}

// Interpolate evaluates the polynomial that has these values on the domain, and overwrites them.
func (s *Series[P]) Interpolate(values []field.Element) P {
	fft.NewDomain(uint64(len(values))).FFTInverse(values, fft.DIF)
	fft.BitReverse(values)
	return msm.Dot(s.powers[:len(values)], values)
}

// Evaluate takes polynomials as their values other than zero, by their places in a domain of n.
// A few of them are not worth a transform.
func (s *Series[P]) Evaluate(n int, polynomials [][]msm.Product) []P {
	var present []int
	for i := range polynomials {
		if len(polynomials[i]) > 0 {
			present = append(present, i)
		}
	}
	if s.hasBasis(n) || len(present) > sumsPerStage*bits.TrailingZeros(uint(n)) {
		return msm.Combine(s.Basis(n), polynomials)
	}
	out, values := make([]P, len(polynomials)), make([]field.Element, n)
	for _, i := range present {
		clear(values)
		for _, entry := range polynomials[i] {
			values[entry.Point].Add(&values[entry.Point], &entry.Scalar)
		}
		out[i] = s.Interpolate(values)
	}
	return out
}

// inverseTransform is the inverse FFT on points, by decimation in frequency.
//
// The division by n costs nothing. At each stage only the first block still lacks it, and the half
// that leaves that block is multiplied by its twiddles anyway.
func inverseTransform[P msm.Point](powers []P) []P {
	n, list := len(powers), slices.Clone(powers)
	domain := fft.NewDomain(uint64(n), fft.WithoutPrecompute())
	twiddles, plus, minus := field.Powers(domain.GeneratorInv, n/2), field.Int(1), field.Int(-1)
	products, sums := make([]msm.Product, 2*n), make([][]msm.Product, n)
	for half := n / 2; half > 0; half /= 2 {
		// The sums come first and then the differences, so that the multiplications fill their batches.
		low := func(pair int) int { return pair/half*2*half + pair%half }
		for pair := range n / 2 {
			for side, sign := range []field.Element{plus, minus} {
				at := side*n/2 + pair
				sums[at] = products[2*at : 2*at+2]
				sums[at][0] = msm.Product{Point: low(pair), Scalar: plus}
				sums[at][1] = msm.Product{Point: low(pair) + half, Scalar: sign}
			}
		}
		butterflies := msm.Combine(list, sums)
		turned := msm.Scale(butterflies[n/2:], func(pair int) field.Element {
			twiddle := twiddles[pair%half*(n/2/half)]
			if pair < half {
				twiddle.Mul(&twiddle, &domain.CardinalityInv)
			}
			return twiddle
		})
		for pair := range n / 2 {
			list[low(pair)], list[low(pair)+half] = butterflies[pair], turned[pair]
		}
	}
	list[0] = msm.Scale(list[:1], func(int) field.Element { return domain.CardinalityInv })[0]
	for i := range list {
		if j := int(bits.Reverse(uint(i)) >> (bits.LeadingZeros(uint(n)) + 1)); i < j {
			list[i], list[j] = list[j], list[i]
		}
	}
	return list
}
