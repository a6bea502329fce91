package msm

import (
	"math/big"
	"sync"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
)

const (
	splitWidth = 4
	// splitPlaces has room for a half of 135 bits. The lattice's vectors have 127.
	splitPlaces = 34
	// splitMultiples is the largest digit.
	splitMultiples = 1 << (splitWidth - 1)
)

// cubeRoots is the endomorphism of Gallant, Lambert and Vanstone: multiplying a point's x by a cube
// root of one multiplies the point by lambda, a cube root of one among the scalars.
type cubeRoots struct {
	byDegree [3]fp.Element
	lattice  ecc.Lattice
}

var theCubeRoots = sync.OnceValue(func() *cubeRoots {
	c := new(cubeRoots)
	lambda, _ := new(big.Int).SetString("4407920970296243842393367215006156084916469457145843978461", 10)
	root, _ := new(big.Int).SetString("2203960485148121921418603742825762020974279258880205651966", 10)
	c.byDegree[1].SetBigInt(root)
	c.byDegree[2].Square(&c.byDegree[1])
	ecc.PrecomputeLattice(fr.Modulus(), lambda, &c.lattice)
	return c
})

// splitScalar is halves[0] + lambda*halves[1], in signed digits.
type splitScalar struct {
	halves [2][splitPlaces]int32
	// places and largest bound the digits that are not zero, so that a small scalar costs little.
	places, largest int
	long            bool // the second half is in use
}

func (s *splitScalar) set(scalar *fr.Element) {
	*s = splitScalar{}
	if words, _ := signAndWords(*scalar); words[2]|words[3] == 0 {
		s.setHalf(0, *scalar)
		return
	}
	s.long = true
	halves := ecc.SplitScalar(scalar.BigInt(new(big.Int)), &theCubeRoots().lattice)
	for i := range halves {
		s.setHalf(i, *new(fr.Element).SetBigInt(&halves[i]))
	}
}

func (s *splitScalar) setHalf(half int, value fr.Element) {
	words, negative := signAndWords(value)
	digits := s.halves[half][:]
	if words[1]|words[2] == 0 && words[0] < splitMultiples {
		digits = digits[:1]
	}
	signedDigits(digits, &words, splitWidth)
	for place, d := range digits {
		if d != 0 {
			s.places, s.largest = max(s.places, place+1), max(s.largest, int(d), int(-d))
		}
		if negative {
			digits[place] = -d
		}
	}
}

func signAndWords(e fr.Element) (magnitude [4]uint64, negative bool) {
	negative = e.LexicographicallyLargest()
	if negative {
		e.Neg(&e)
	}
	return e.Bits(), negative
}
