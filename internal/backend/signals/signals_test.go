package signals_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestSignalsReadBackAndAreNeverReduced(t *testing.T) {
	public := field.Ints(0, 7, -1)
	if got := testkit.Must(signals.Parse(signals.JSON(public))); !slices.Equal(got, public) {
		t.Errorf("got %v", got)
	}
	modulus := new(big.Int).Add(public[2].BigInt(new(big.Int)), big.NewInt(1))
	for text, want := range map[string]string{
		`["` + modulus.String() + `"]`: "signal 1 is at or above",
		`[9007199254740993]`:           "too large to be exact",
		`{}`:                           "another shape",
		`["1"`:                         "truncated",
	} {
		_, err := signals.Parse([]byte(text))
		testkit.Fails(t, err, want)
	}
}
