//go:build slow

package backends_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestSlowAVerifierForWebAssemblyLinksNoProver(t *testing.T) {
	t.Setenv("GOOS", "js")
	t.Setenv("GOARCH", "wasm")
	out := filepath.Join(t.TempDir(), "verifier.wasm")
	testkit.Run(t, ".", "go", "build", "-o", out, "./testdata/verifier")
	// A binary names each of its functions, for stack traces.
	binary := testkit.Must(os.ReadFile(out))
	for function, want := range map[string]bool{
		"gnark.(*groth16Verifier).verify": true, "gnark.(*plonkVerifier).verify": true,
		"gnark.(*groth16Prover)": false, "gnark.(*plonkProver)": false, "groth16.(*Key).Prove": false,
		"gnark.(*Circuit).Setup": false, "gnark.(*Ceremony)": false, "circom.SetupDev": false,
		"gates.Lower": false, "plonk/bn254.Prove": false, "plonk/bn254.Setup": false, "groth16/bn254.Setup": false,
	} {
		if got := bytes.Contains(binary, []byte(function)); got != want {
			t.Errorf("%s is linked: %v", function, got)
		}
	}
	t.Logf("%d bytes", len(binary))
}
