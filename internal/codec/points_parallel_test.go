package codec

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
)

func TestLongListsOfPointsAreCheckedThroughout(t *testing.T) {
	const n = 2*RunPoints + 3
	_, _, g1, g2 := bn254.Generators()
	ones, twos := make([]bn254.G1Affine, n), make([]bn254.G2Affine, n)
	for i := 1; i < n; i++ {
		if i%7 != 0 {
			ones[i].Add(&ones[i-1], &g1)
			twos[i].Add(&twos[i-1], &g2)
		}
	}
	checkList(t, groupG1, ones, (*Codec).G1s)
	checkList(t, groupG2, twos, (*Codec).G2s)
}

func checkList[T comparable](t *testing.T, g group[T], want []T, list func(*Codec, *[]T, int)) {
	t.Helper()
	data := Encode(func(c *Codec) { list(c, &want, len(want)) })
	var got []T
	reader := &Codec{data: data, reading: true}
	if !g.read(reader, &got, len(want)) || !slices.Equal(got, want) || reader.at != len(data) {
		t.Fatal("the list did not come back")
	}
	size := g.coordinates * fp.Bytes
	starts, _ := g.locate(data, 0, len(want))
	// The list starts with infinity, and its other runs with a finite point.
	for _, flag := range []int{1, starts[1], starts[2], len(data) - size - 1} {
		for name, spoil := range map[string]func(point []byte){
			"off the curve":   func(point []byte) { point[size] ^= 1 },
			"a flag of 2":     func(point []byte) { point[0] = 2 },
			"zero written in": func(point []byte) { clear(point) },
			"not reduced": func(point []byte) {
				x := fp.Modulus().SetBytes(point[1:][:fp.Bytes])
				x.Add(x, fp.Modulus()).FillBytes(point[1:][:fp.Bytes])
			},
		} {
			spoiled := bytes.Clone(data)
			spoil(spoiled[flag:][:1+size])
			err := Decode(spoiled, func(c *Codec) { list(c, &got, len(want)) })
			if err == nil || !strings.HasPrefix(err.Error(), "byte ") {
				t.Errorf("%s at byte %d: %v", name, flag, err)
			}
		}
	}
	if Decode(data[:len(data)-1], func(c *Codec) { list(c, &got, len(want)) }) == nil {
		t.Error("a short list was accepted")
	}
}
