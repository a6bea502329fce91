//go:build slow

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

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

func TestSlowReleaseArchives(t *testing.T) {
	dir := t.TempDir()
	shell(t, dir, `"$ROOT/scripts/release" dist "$(go env GOOS)/$(go env GOARCH)"
		# Without optimisation, to halve the wait.
		GOFLAGS="'-gcflags=all=-N -l'" "$ROOT/scripts/release" dist darwin/arm64 windows/amd64
		tar -xzf "dist/zkuc-$(go env GOOS)-$(go env GOARCH).tar.gz"
		tar -tzf dist/zkuc-windows-amd64.tar.gz | grep zkuc.exe`)
	runsTheDemo(t, filepath.Join(dir, "zkuc", "zkuc"))
}

// Git maps the module's path to a local repository, and the other modules come from the files that
// this machine has already downloaded. Nothing is fetched from the network.
func TestSlowGoInstallAndASeparateModule(t *testing.T) {
	dir, cache := t.TempDir(), strings.TrimSpace(testkit.Run(t, ".", "go", "env", "GOMODCACHE"))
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
		"GOPROXY=file://"+cache+"/cache/download", "GOMODCACHE="+dir+"/modules", "GOBIN="+dir+"/bin")
	if !strings.Contains(output, "zkuc v0.0.1") || !strings.Contains(output, "[2.75] <nil> <nil>") {
		t.Errorf("got %s", output)
	}
	runsTheDemo(t, filepath.Join(dir, "bin", "zkuc"))
}
