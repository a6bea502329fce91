package gnark

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// gnark switches its logger off in a test binary, so this takes a program of its own.
func TestAProgramKeepsGnarksLogAndZkucAddsNothing(t *testing.T) {
	var counts strings.Builder
	program := exec.CommandContext(t.Context(), testkit.Tool(t, "go"), "run", "./testdata/logging")
	program.Stderr = &counts
	output, err := program.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &counts)
	}
	const first, second = "default-logger", "own-logger"
	printed := fmt.Sprintln(first, strings.Count(string(output), first)) + fmt.Sprintln(second, strings.Count(string(output), second))
	if !strings.HasSuffix(counts.String(), printed) {
		t.Errorf("the program logged\n%sand gnark printed\n%s", &counts, printed)
	}
	for line := range strings.Lines(string(output)) {
		if !strings.Contains(line, first) && !strings.Contains(line, second) {
			t.Errorf("zkuc printed %q", line)
		}
	}
}
