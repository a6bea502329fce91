// Package signals reads and writes public.json, which every target shares, and other JSON that holds
// field elements as decimal strings.
package signals

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/field"
)

const (
	// File holds a proof's public signals.
	File = "public.json"
	// MaxBytes limits what Decode reads.
	MaxBytes = 16 << 20
)

// JSON returns public.json.
func JSON(public []field.Element) []byte { return Encode(field.Decimals(public)) }

// Parse reads public.json. A number at or above the modulus is refused, not reduced.
func Parse(data []byte) ([]field.Element, error) {
	var numbers []Number
	if err := Decode(data, &numbers); err != nil {
		return nil, err
	}
	public := make([]field.Element, len(numbers))
	for i, n := range numbers {
		v, err := field.ParseBelow(string(n), fr.Modulus())
		if err != nil {
			return nil, fmt.Errorf("signal %d %w", i+1, err)
		}
		public[i] = field.Big(v)
	}
	return public, nil
}

// Encode takes a value made of strings, whole numbers and lists, which always encode.
func Encode[T any](file T) []byte {
	data, _ := json.MarshalIndent(file, "", " ")
	return append(data, '\n')
}

// Decode names the byte at which a file goes wrong.
func Decode[T any](data []byte, into *T) error {
	if len(data) > MaxBytes {
		return fmt.Errorf("is larger than the limit of %d bytes", MaxBytes)
	}
	// Older versions of rapidsnark pad their output with NUL bytes.
	data = bytes.TrimPrefix(bytes.TrimRight(data, "\x00 \r\n"), []byte("\xef\xbb\xbf"))
	err := json.Unmarshal(data, into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("byte %d: the JSON has another shape than snarkjs writes; check that it is the right file", mismatch.Offset)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("byte %d: is truncated or not JSON; check that it is the right file", syntax.Offset)
	}
	return err
}

// Number is a decimal string. A bare JSON number is accepted only while JavaScript holds it exactly.
type Number string

// UnmarshalJSON takes either form.
func (n *Number) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, (*string)(n))
	}
	if _, err := field.ParseBelow(string(data), new(big.Int).Lsh(big.NewInt(1), 53)); err != nil {
		return fmt.Errorf("the JSON value %.24s is too large to be exact, or not a whole number; write it as a decimal string", data)
	}
	*n = Number(data)
	return nil
}
