package drand_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
)

func TestRealPulses(t *testing.T) {
	file := testkit.ReadShared(t, "formats", "drand", "quicknet.json")
	signature := testkit.Must(drand.Find(file, 123))
	testkit.Must(drand.Find(file, 1000))
	served := fmt.Sprintf(`{"round": 123, "signature": "%x"}`, signature)
	for _, form := range []string{served, "\ufeff[" + served + "]\r\n"} {
		testkit.Must(drand.Find([]byte(form), 123))
	}
	testkit.Fails(t, drand.Verify(124, signature), "not that of quicknet pulse 124")
	testkit.Fails(t, drand.Verify(123, drand.Signature{0xc0})) // infinity
	_, err := drand.Find(file, 124)
	testkit.Fails(t, err, "does not hold quicknet pulse 124")
	_, err = drand.Find([]byte("<html>"), 123)
	testkit.Fails(t, err, "is not JSON")
}

func TestAfterIsTheFirstPulseStillToCome(t *testing.T) {
	for delay, want := range map[time.Duration]int{-time.Second: 500, 0: 501, 2 * time.Second: 501} {
		if got := drand.After(drand.Time(500).Add(delay)); got != want {
			t.Errorf("%v after pulse 500, the next is %d", delay, got)
		}
	}
}
