package ptau

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// No PSE file is at hand, so a generated one takes a place in the table.
func TestAPSEFileIsRecognisedByItsSHA256(t *testing.T) {
	for i, power := range slices.Sorted(maps.Values(pse)) {
		if power != i+1 {
			t.Fatalf("the table lacks power %d", i+1)
		}
	}
	data := testkit.Powers(3, 7).Bytes()
	name := func() string { return testkit.Must(Read(bytes.NewReader(data), int64(len(data)), Need{Power: 2})).Name }
	if got := name(); got != "" {
		t.Errorf("a generated file is taken for %s", got)
	}
	hash := fmt.Sprintf("%x", sha256.Sum256(data))
	pse[hash] = 3
	defer delete(pse, hash)
	if got := name(); got != "ppot_0080_03.ptau" {
		t.Errorf("a listed file is taken for %q", got)
	}
	_, err := Read(bytes.NewReader(data), int64(len(data)), Need{Power: 16})
	testkit.Fails(t, err, "ppot_0080_16.ptau")
}
