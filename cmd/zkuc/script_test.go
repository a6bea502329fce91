package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend/toy"
	"github.com/zkuc/zkuc/internal/testkit"
)

// TestMain puts the test binary on PATH as zkuc, and as toy-zkuc with two more targets.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"zkuc": main, "toy-zkuc": mainWithToys})
}

func mainWithToys() {
	backends.Targets.Add(toy.Target{}, toy.Keyless{})
	main()
}

func TestScripts(t *testing.T) { runScripts(t, "script") }

func runScripts(t *testing.T, dir string) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", dir), RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("SHARED", os.Getenv("ZKUC_SHARED"))
			env.Setenv("CUSTOMERS", testkit.Root("examples", "data", "generated-customers.csv"))
			env.Setenv("FIXTURES", testkit.Must(filepath.Abs(filepath.Join("testdata", "v1"))))
			return nil
		},
		Condition: func(name string) (bool, error) { return name == "shared" && os.Getenv("ZKUC_SHARED") != "", nil },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": statusOf, "key": jsonKey, "flip": flipByte, "edit": edit, "private": private, "powers": powers, "copy": copyTree,
			"only": onlyFile, "released": buildReleased,
		},
	})
}

// statusOf runs zkuc and requires an exit status: status N ARGS...
func statusOf(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("zkuc", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// jsonKey compares a number in standard output, which must be one JSON object: key NAME <=|>= N
func jsonKey(ts *testscript.TestScript, _ bool, args []string) {
	var object map[string]json.RawMessage
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &object))
	got, err := strconv.ParseFloat(string(object[args[0]]), 64)
	if ts.Check(err); (got-testkit.Must(strconv.ParseFloat(args[2], 64)))*map[string]float64{"<=": 1, ">=": -1}[args[1]] > 0 {
		ts.Fatalf("%s is %v", args[0], got)
	}
}

// flipByte changes the byte that far from a file's end: flip FILE N
func flipByte(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	data[len(data)-testkit.Must(strconv.Atoi(args[1]))] ^= 1
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o600))
}

// edit replaces the first match: edit FILE OLD NEW
func edit(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(before+args[2]+after), 0o600))
}

// private requires mode 0600 of each file.
func private(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		if mode := testkit.Must(os.Stat(ts.MkAbs(name))).Mode().Perm(); mode != 0o600 {
			ts.Fatalf("%s has mode %o", name, mode)
		}
	}
}

// powers generates a .ptau file: powers FILE POWER
func powers(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), testkit.Powers(testkit.Must(strconv.Atoi(args[1])), 0).Bytes(), 0o600))
}

// copyTree copies a folder: copy FROM TO
func copyTree(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[1]), os.DirFS(ts.MkAbs(args[0]))))
}

// onlyFile copies a folder's one file: only FOLDER TO
func onlyFile(ts *testscript.TestScript, _ bool, args []string) {
	listing := testkit.Must(os.ReadDir(ts.MkAbs(args[0])))
	if len(listing) != 1 {
		ts.Fatalf("%s holds %v", args[0], listing)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(ts.ReadFile(filepath.Join(args[0], listing[0].Name()))), 0o600))
}

// buildReleased puts the first release on PATH as released-zkuc, from the repository's history.
func buildReleased(ts *testscript.TestScript, _ bool, _ []string) {
	dir := ts.MkAbs("released")
	command := exec.CommandContext(context.Background(), "sh", "-ec", `mkdir "$1"; git archive "$2" | tar -xf - -C "$1"; cd "$1"; go build -o released-zkuc ./cmd/zkuc`, "sh", dir, releasedCommit)
	command.Dir = testkit.Root()
	if output, err := command.CombinedOutput(); err != nil {
		ts.Fatalf("building the first release needs git and this repository's history: %v\n%s", err, output)
	}
	ts.Setenv("PATH", dir+string(filepath.ListSeparator)+ts.Getenv("PATH"))
}

const releasedCommit = "06821d1"
