package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const auditorPackage = "github.com/zkuc/zkuc/unlearn/browser/internal/auditor"

// program is a Go program in WebAssembly, and the script that the same Go release has for running it.
type program struct {
	wasm, runtime []byte
}

// compileAuditor leaves out paths and the state of the checkout, so that anyone can build the same bytes.
func compileAuditor(ctx context.Context) (program, error) {
	dir, err := os.MkdirTemp("", "zkuc-page-")
	if err != nil {
		return program{}, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "auditor.wasm")
	_, err = goForWasm(ctx, "build", "-trimpath", "-buildvcs=false", "-tags=texttables", "-ldflags=-s -w", "-o", path, auditorPackage)
	if err != nil {
		return program{}, err
	}
	wasm, err := os.ReadFile(path)
	if err != nil {
		return program{}, err
	}
	root, err := goForWasm(ctx, "env", "GOROOT")
	if err != nil {
		return program{}, err
	}
	runtime, err := os.ReadFile(filepath.Join(root, "lib", "wasm", "wasm_exec.js"))
	return program{wasm: wasm, runtime: runtime}, err
}

func goForWasm(ctx context.Context, arguments ...string) (string, error) {
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, "go", arguments...)
	command.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0")
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w; run this in zkuc's source folder, with Go on PATH\n%s", arguments[0], err, &complaints)
	}
	return strings.TrimSpace(string(output)), nil
}
