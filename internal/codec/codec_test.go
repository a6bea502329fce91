package codec_test

import (
	"math"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestVarintsAreReadBackWithinTheirLimit(t *testing.T) {
	want, got := []int64{0, -1, math.MinInt64, math.MaxInt64}, []int64{7}
	data := codec.Encode(func(c *codec.Codec) { c.Varints(&want, len(want)) })
	read := func(limit int) error { return codec.Decode(data, func(c *codec.Codec) { c.Varints(&got, limit) }) }
	testkit.NoError(t, read(len(want)))
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	testkit.Fails(t, read(len(want)-1), "limit of 3")
	data[len(data)-1] |= 0x80 // the last number never ends
	testkit.Fails(t, read(len(want)), "malformed")
}
