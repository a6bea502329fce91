//go:build slow

package audit

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// The linker's list of what refers to what names every function that is in the program.
func TestSlowTheAuditBuildsForABrowserWithoutAProver(t *testing.T) {
	t.Setenv("GOOS", "js")
	t.Setenv("GOARCH", "wasm")
	program := filepath.Join(t.TempDir(), "audit.wasm")
	linked := testkit.Run(t, ".", "go", "build", "-tags", "texttables", "-ldflags=-dumpdep", "-o", program, "./testdata/browser")
	if !strings.Contains(linked, "keyed.(*Scheme).CheckRound") {
		t.Fatal("the list lacks the audit itself")
	}
	for _, unwanted := range []string{
		"riverqueue", "jackc", "filippo.io/age", "gofrs/flock", "xuri/", "parquet", "table/workbook", "keyed/prover",
		"gnark.(*ProvingKey).Prove", "bn254.Prove", "gnark.Compile", "keyless/prover", "sumcheck.Prove",
	} {
		if at := strings.Index(linked, unwanted); at >= 0 {
			t.Errorf("it links %s", linked[max(at-150, 0):at+len(unwanted)])
		}
	}
	runner := filepath.Join(strings.TrimSpace(testkit.Run(t, ".", "go", "env", "GOROOT")), "lib", "wasm", "wasm_exec_node.js")
	// A short environment, since the runner has little room for one.
	command := exec.CommandContext(t.Context(), testkit.Tool(t, "node"), runner, program, storedLedger())
	command.Env = []string{}
	if output, err := command.CombinedOutput(); err != nil || !strings.HasPrefix(string(output), "2 rounds;") {
		t.Errorf("got %s, %v", output, err)
	}
}
