package circom_test

import (
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/internal/testkit"
)

func TestAZKeyWithDeltaAtGammaIsADevelopmentKeyWhateverItRecords(t *testing.T) {
	c, _ := small(3)
	z := testkit.Must(iden3.ParseZKey(devKey(c)))
	development := func() bool {
		data := z.Bytes()
		data[len(data)-4] = 3 // the count of contributions
		return testkit.Must(circom.ParseKey(data)).Development()
	}
	if development() {
		t.Fatal("the count of contributions was not changed, so the test shows nothing")
	}
	z.Delta2 = z.Gamma2
	if !development() {
		t.Error("delta = gamma passes for a real key")
	}
	z.Delta2.Neg(&z.Gamma2)
	if !development() {
		t.Error("delta = -gamma passes for a real key")
	}
}
