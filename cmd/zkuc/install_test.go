//go:build slow

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestSlowScripts(t *testing.T) { runScripts(t, "slow") }

func shell(t *testing.T, dir, script string, environment ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), testkit.Tool(t, "sh"), "-ec", script)
	command.Dir, command.Env = dir, append(append(os.Environ(), "CGO_ENABLED=0", "ROOT="+testkit.Root()), environment...)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

func runsTheDemo(t *testing.T, zkuc string) {
	t.Helper()
	if output := shell(t, t.TempDir(), `"$ZKUC" demo --dir run`, "ZKUC="+zkuc); !strings.Contains(output, "The audit passed") {
		t.Errorf("the demo printed %s", output)
	}
}

func TestSlowReleaseArchive(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	shell(t, dir, `"$ROOT/scripts/release" dist "$(go env GOOS)/$(go env GOARCH)" && tar -xzf dist/*.tar.gz`)
	runsTheDemo(t, filepath.Join(dir, "zkuc", "zkuc"))
	const gzipInBase64 = `type="application/gzip">H4sI`
	if page := testkit.Must(os.ReadFile(filepath.Join(dir, "zkuc", "check.html"))); !strings.Contains(string(page), gzipInBase64) {
		t.Error("the audit page lacks its auditor")
	}
}

// Building every dependency for another system takes minutes, and checking their types seconds.
func TestSlowTheCommandTypeChecksForMacOSAndWindows(t *testing.T) {
	for _, platform := range [][]string{{"GOOS=darwin", "GOARCH=arm64"}, {"GOOS=windows", "GOARCH=amd64"}} {
		config := &packages.Config{Mode: packages.LoadAllSyntax, Env: slices.Concat(os.Environ(), platform, []string{"CGO_ENABLED=0"})}
		if packages.PrintErrors(testkit.Must(packages.Load(config, "."))) > 0 {
			t.Errorf("it does not compile with %v", platform)
		}
	}
}

// Git maps the module's path to a local repository. The other modules come from the files that this
// machine has already downloaded, or failing that from its usual proxy.
func TestSlowGoInstallAndASeparateModule(t *testing.T) {
	t.Parallel()
	setting := func(name string) string { return strings.TrimSpace(testkit.Run(t, ".", "go", "env", name)) }
	dir, cache := t.TempDir(), setting("GOMODCACHE")
	testkit.Write(t, dir, "gitconfig", []byte("[url \"file://"+dir+"/origin\"]\n\tinsteadOf = https://github.com/zkuc/zkuc\n[user]\n\tname = test\n\temail = test@example.org\n"))
	example := string(testkit.Must(os.ReadFile(testkit.Root("backends", "gnark", "example_test.go"))))
	testkit.Write(t, dir, "user/main.go", []byte(strings.NewReplacer("package gnark_test", "package main", "func Example()", "func main()").Replace(example)))
	output := shell(t, dir, `mkdir origin
		(cd "$ROOT" && git ls-files --cached --others --exclude-standard | tar -cf - -T -) | tar -xf - -C origin
		(cd origin && git init -q && git add . && git commit -qm release && git tag v0.0.1)
		go install -trimpath github.com/zkuc/zkuc/cmd/zkuc@v0.0.1
		bin/zkuc version
		cd user && go mod init example.org/user && go get github.com/zkuc/zkuc/backends/gnark@v0.0.1 && go run -trimpath .`,
		"GIT_CONFIG_GLOBAL="+dir+"/gitconfig", "GIT_ALLOW_PROTOCOL=file", "GOPRIVATE=github.com/zkuc", "GOSUMDB=off", "GOFLAGS=-modcacherw",
		"GOPROXY=file://"+cache+"/cache/download,"+setting("GOPROXY"), "GOMODCACHE="+dir+"/modules", "GOBIN="+dir+"/bin")
	if !strings.Contains(output, "zkuc v0.0.1") || !strings.Contains(output, "[2.75] <nil> <nil>") {
		t.Errorf("got %s", output)
	}
	runsTheDemo(t, filepath.Join(dir, "bin", "zkuc"))
}
