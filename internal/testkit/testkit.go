// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
)

// Must is for steps that are not what a test is about.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// NoError stops the test at an error.
func NoError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fails requires an error that holds each of the fragments.
func Fails(t testing.TB, err error, fragments ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("got no error, want one with %q", fragments)
	}
	for _, fragment := range fragments {
		if !strings.Contains(err.Error(), fragment) {
			t.Errorf("the error %q lacks %q", err, fragment)
		}
	}
}

// Root returns a path in the repository.
func Root(names ...string) string {
	dir := Must(os.Getwd())
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil || dir == filepath.Dir(dir) {
			return filepath.Join(append([]string{dir}, names...)...)
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns a path among the public data sets and format samples, or skips the test.
func Shared(t testing.TB, names ...string) string {
	t.Helper()
	dir := os.Getenv("ZKUC_SHARED")
	if dir == "" {
		t.Skip("skipped: ZKUC_SHARED does not name the folder of shared specs, data and formats")
	}
	return filepath.Join(append([]string{dir}, names...)...)
}

// ReadShared reads such a file.
func ReadShared(t testing.TB, names ...string) []byte {
	t.Helper()
	return Must(os.ReadFile(Shared(t, names...)))
}

// SharedTable returns the table that goes with a shared spec.
func SharedTable(t testing.TB, spec string) string {
	t.Helper()
	switch spec {
	case "paper-lr", "paper-nn":
		return Shared(t, "specs", spec+".csv")
	case "wine":
		spec = "winequality-red"
	case "cancer":
		spec = "breast_cancer"
	}
	return Shared(t, "data", spec+".csv")
}

// Tool finds an executable on PATH, or skips the test.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("skipped: %s is not on PATH", name)
	}
	return path
}

// Run runs a tool in a folder, and returns all that it printed.
func Run(t testing.TB, dir, tool string, arguments ...string) string {
	t.Helper()
	output, err := Try(t, dir, tool, arguments...)
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", tool, strings.Join(arguments, " "), err, output)
	}
	return output
}

// Try is Run for a command that may fail.
func Try(t testing.TB, dir, tool string, arguments ...string) (string, error) {
	t.Helper()
	command := exec.CommandContext(t.Context(), Tool(t, tool), arguments...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	return string(output), err
}

// Write makes a file, and returns its path.
func Write(t testing.TB, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

// Bumped returns a copy of the values in which one is greater by 1.
func Bumped(values []field.Element, i int) []field.Element {
	out, one := append([]field.Element{}, values...), field.Int(1)
	out[i].Add(&out[i], &one)
	return out
}

// NodeModules returns the folder of the npm tools, by way of snarkjs on PATH.
func NodeModules(t testing.TB) string {
	t.Helper()
	dir := filepath.Dir(filepath.Dir(Tool(t, "snarkjs")))
	if _, err := os.Stat(filepath.Join(dir, "solc")); err != nil {
		t.Skip("skipped: the snarkjs on PATH is not the one that `npm ci` installs in .ci/tools")
	}
	return dir
}

// Fixture returns a file that an earlier version wrote. If it is missing and ZKUC_WRITE_FIXTURES
// is set, fresh is stored first. A fixture that exists is never replaced.
func Fixture(t testing.TB, name string, fresh []byte) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil && os.Getenv("ZKUC_WRITE_FIXTURES") != "" {
		Write(t, "testdata", name, fresh)
		return fresh
	}
	NoError(t, err)
	return data
}
