package iden3

import (
	"bytes"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestEveryPieceOfALongKeyIsChecked(t *testing.T) {
	const n = 2 * pieceItems
	_, _, g1, g2 := bn254.Generators()
	g1s := func(n int) []bn254.G1Affine { return slices.Repeat([]bn254.G1Affine{g1}, n) }
	key := &ZKey{
		Delta1: g1, Delta2: g2,
		Wires: n + 1, Public: 1, Domain: n, IC: g1s(2), A: g1s(n + 1), B1: g1s(n + 1), C: g1s(n - 1), H: g1s(n),
		B2: slices.Repeat([]bn254.G2Affine{g2}, n+1),
	}
	for row := range uint32(n) {
		key.Coefficients = append(key.Coefficients, Coefficient{Row: row, Wire: row, Value: field.Int(int64(row))})
	}
	data := key.Bytes()
	if !bytes.Equal(testkit.Must(ParseZKey(data)).Bytes(), data) {
		t.Fatal("the key changes")
	}
	sections := testkit.Must(open(data, "zkey", 1)).sections
	spoiled := func(id uint32, fromEnd int64, flip byte) error {
		changed := bytes.Clone(data)
		changed[sections[id].offset+sections[id].size-fromEnd] ^= flip
		_, err := ParseZKey(changed)
		return err
	}
	for id := uint32(3); id <= 9; id++ {
		testkit.Fails(t, spoiled(id, 1, 0x80), unreduced)
		if id != 4 {
			testkit.Fails(t, spoiled(id, 2, 1), offCurve)
		}
	}
	testkit.Fails(t, spoiled(4, 33, 1), "outside the matrices")
	// The file became shorter after its size was taken.
	_, err := ReadZKey(bytes.NewReader(data[:len(data)-1]), int64(len(data)))
	testkit.Fails(t, err, "cannot be read")
}
