package field

import (
	"encoding/binary"
	"math/big"
	"math/bits"
)

// Words is a 256-bit integer in two's complement, lowest word first. It does without allocation what
// [Signed] and [Big] do with a big.Int.
type Words [4]uint64

// montgomery is 2^256. Multiplying by it turns plain words into an element.
var montgomery = Big(Pow2(256))

// modulus is p, and half is (p-1)/2.
var modulus, half = func() (p, half Words) {
	minusOne := Int(-1)
	p = minusOne.Bits()
	p[0]++
	return p, p.Shifted(1)
}()

// SignedWords returns the integer in (-p/2, p/2) that e stands for.
func SignedWords(e *Element) Words {
	w := Words(e.Bits())
	if half.minus(w).Negative() {
		return w.minus(modulus)
	}
	return w
}

func (w Words) minus(v Words) Words {
	var borrow uint64
	w[0], borrow = bits.Sub64(w[0], v[0], 0)
	w[1], borrow = bits.Sub64(w[1], v[1], borrow)
	w[2], borrow = bits.Sub64(w[2], v[2], borrow)
	w[3], _ = bits.Sub64(w[3], v[3], borrow)
	return w
}

// Negative reports whether w < 0.
func (w Words) Negative() bool { return int64(w[3]) < 0 }

// Negated is -w.
func (w Words) Negated() Words { return Words{}.minus(w) }

// Int64 returns w's lowest word, and whether that is all of w.
func (w Words) Int64() (int64, bool) {
	sign := uint64(int64(w[0]) >> 63)
	return int64(w[0]), w[1] == sign && w[2] == sign && w[3] == sign
}

// Shifted is floor(w / 2^n), for 0 <= n < 256.
func (w Words) Shifted(n int) Words {
	sign := uint64(int64(w[3]) >> 63)
	for ; n >= 64; n -= 64 {
		w = Words{w[1], w[2], w[3], sign}
	}
	down, up := uint(n), uint(64-n)
	return Words{w[0]>>down | w[1]<<up, w[1]>>down | w[2]<<up, w[2]>>down | w[3]<<up, w[3]>>down | sign<<up}
}

// Low is w modulo 2^n, for 0 <= n < 256.
func (w Words) Low(n int) Words {
	w[n/64] &= 1<<uint(n%64) - 1
	for i := n/64 + 1; i < len(w); i++ {
		w[i] = 0
	}
	return w
}

// Element returns w modulo p, for |w| < p.
func (w Words) Element() Element {
	if w.Negative() {
		w = modulus.minus(w.Negated())
	}
	e := Element(w)
	e.Mul(&e, &montgomery)
	return e
}

// Divider divides Words, and reuses its memory. Its zero value is ready.
type Divider struct{ numerator, divisor, quotient, remainder big.Int }

// Floor divides by a positive number, rounding down.
func (d *Divider) Floor(numerator, divisor Words) (quotient Words) {
	if numerator.Negative() {
		// The complement of n is -n - 1, which is not negative.
		return d.Floor(numerator.complement(), divisor).complement()
	}
	if divisor == (Words{divisor[0]}) {
		var remainder uint64
		for i := len(numerator) - 1; i >= 0; i-- {
			if remainder != 0 || numerator[i] != 0 {
				quotient[i], remainder = bits.Div64(remainder, numerator[i], divisor[0])
			}
		}
		return quotient
	}
	var top, bottom [32]byte
	for i := range numerator {
		binary.BigEndian.PutUint64(top[24-8*i:], numerator[i])
		binary.BigEndian.PutUint64(bottom[24-8*i:], divisor[i])
	}
	d.quotient.QuoRem(d.numerator.SetBytes(top[:]), d.divisor.SetBytes(bottom[:]), &d.remainder)
	d.quotient.FillBytes(top[:])
	for i := range quotient {
		quotient[i] = binary.BigEndian.Uint64(top[24-8*i:])
	}
	return quotient
}

func (w Words) complement() Words { return Words{^w[0], ^w[1], ^w[2], ^w[3]} }
