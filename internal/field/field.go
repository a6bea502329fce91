// Package field reads elements of the BN254 scalar field as signed integers, text and bytes.
package field

import (
	"crypto/rand"
	"errors"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"
)

// Element is an element of the BN254 scalar field.
type Element = fr.Element

// Int returns v modulo p.
func Int(v int64) (e Element) {
	e.SetInt64(v)
	return e
}

// Big returns v modulo p.
func Big(v *big.Int) (e Element) {
	e.SetBigInt(v)
	return e
}

// Ints converts a list of integers.
func Ints(values ...int64) []Element {
	out := make([]Element, len(values))
	for i, v := range values {
		out[i].SetInt64(v)
	}
	return out
}

// Pow2 returns the integer 2^n.
func Pow2(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }

// Signed returns the integer in (-p/2, p/2) that e stands for.
func Signed(e Element) *big.Int {
	v := new(big.Int)
	if e.LexicographicallyLargest() {
		e.Neg(&e)
		return v.Neg(e.BigInt(v))
	}
	return e.BigInt(v)
}

// Int64 is Signed for values known to fit in 63 bits.
func Int64(e Element) int64 {
	if e.LexicographicallyLargest() {
		e.Neg(&e)
		return -int64(e.Uint64())
	}
	return int64(e.Uint64())
}

// FloorDiv divides as integers, rounding down. A divisor below 1 gives 0.
func FloorDiv(numerator, divisor Element) Element {
	n, d := Signed(numerator), Signed(divisor)
	if d.Sign() <= 0 {
		return Element{}
	}
	return Big(n.Div(n, d))
}

// Largest returns the greatest of a non-empty list, as signed integers.
func Largest(values []Element) Element {
	best := values[0]
	for _, v := range values[1:] {
		var gap Element
		if !gap.Sub(&v, &best).LexicographicallyLargest() {
			best = v
		}
	}
	return best
}

// Digits returns bits [from, from+width) of e's representative in [0, p). Width is at most 64.
func Digits(e Element, from, width int) uint64 {
	words := e.Bits()
	word, shift := from/64, uint(from%64)
	v := words[word] >> shift
	if shift != 0 && word+1 < len(words) {
		v |= words[word+1] << (64 - shift)
	}
	if width < 64 {
		v &= 1<<uint(width) - 1
	}
	return v
}

// Random draws a uniform element from crypto/rand.
func Random() (e Element) {
	// 512 bits leave no measurable bias after reduction.
	var wide [64]byte
	_, _ = rand.Read(wide[:]) // never fails since Go 1.24
	e.SetBytes(wide[:])
	return e
}

// Decimal prints e in [0, p).
func Decimal(e Element) string { return e.BigInt(new(big.Int)).String() }

// Decimals prints a list.
func Decimals(values []Element) []string {
	out := make([]string, len(values))
	for i, v := range values {
		out[i] = Decimal(v)
	}
	return out
}

const maxDigits = 80

// ParseBelow reads a plain decimal number under the modulus. Its errors never quote the text,
// which may be a secret.
func ParseBelow(text string, modulus *big.Int) (*big.Int, error) {
	if text == "" {
		return nil, errors.New("is empty")
	}
	for _, c := range text {
		if c < '0' || c > '9' {
			return nil, errors.New("is not a plain decimal number")
		}
	}
	if len(text) <= maxDigits {
		if v, ok := new(big.Int).SetString(text, 10); ok && v.Cmp(modulus) < 0 {
			return v, nil
		}
	}
	return nil, errors.New("is at or above the field's modulus")
}

// Parse is the inverse of Decimal.
func Parse(text string) (Element, error) {
	v, err := ParseBelow(text, fr.Modulus())
	if err != nil {
		return Element{}, err
	}
	return Big(v), nil
}

// Powers returns 1, x, ..., x^(n-1).
func Powers(x Element, n int) []Element {
	out := make([]Element, n)
	for i, power := 0, Int(1); i < n; i++ {
		out[i] = power
		power.Mul(&power, &x)
	}
	return out
}

// Lagrange evaluates at x the Lagrange polynomials of the n-th roots of unity, n a power of two.
func Lagrange(x Element, n int) []Element {
	values := Powers(x, n)
	fft.NewDomain(uint64(n)).FFTInverse(values, fft.DIF)
	fft.BitReverse(values)
	return values
}
