package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestNamesCannotFakeOutput(t *testing.T) { runTerminalScripts(t, false) }

func runTerminalScripts(t *testing.T, withProject bool) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "terminal"), RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("NEWLINE", "\n")
			env.Setenv("LEDGER", testkit.Root("unlearn", "testdata", "v1", "ledger"))
			return nil
		},
		Condition: func(name string) (bool, error) { return name == "project" && withProject, nil },
		Cmds:      map[string]func(*testscript.TestScript, bool, []string){"status": statusOf, "edit": edit, "unescape": unescape},
	})
}

// unescape resolves Go's escapes in a file, so that no script holds an invisible character: unescape FILE
func unescape(ts *testscript.TestScript, _ bool, args []string) {
	quoted := `"` + strings.NewReplacer(`"`, `\"`, "\n", `\n`).Replace(ts.ReadFile(args[0])) + `"`
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(testkit.Must(strconv.Unquote(quoted))), 0o600))
}
