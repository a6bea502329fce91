package main

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
)

var (
	//go:embed page/page.html
	markup string
	//go:embed page/page.css
	style string
	//go:embed page/page.js
	script string
	//go:embed page/worker.js
	worker string
)

// assemble puts everything into one file. The worker's script and the auditor go in as inert data.
func assemble(auditor program) ([]byte, error) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(auditor.wasm)
	if err := errors.Join(err, packer.Close()); err != nil {
		return nil, err
	}
	// A browser hashes a script after it has made the line ends plain, and a checkout on Windows may have others.
	plain := strings.NewReplacer("\r\n", "\n").Replace
	style, script := plain(style), plain(script)
	workerScript := plain(string(auditor.runtime) + worker)
	for _, text := range []string{script, workerScript} {
		if strings.Contains(text, "<!--") || strings.Contains(strings.ToLower(text), "</script") {
			return nil, errors.New("a script holds markup that would end it early inside the page")
		}
	}
	parts := strings.NewReplacer(
		"{{policy}}", policy(style, script),
		"{{style}}", style,
		"{{script}}", script,
		"{{worker}}", workerScript,
		"{{auditor}}", base64.StdEncoding.EncodeToString(packed.Bytes()),
	)
	return []byte(parts.Replace(plain(markup))), nil
}

// policy lets the page run its own code, and load nothing. It may connect to any host, since any may have a ledger.
func policy(style, script string) string {
	return strings.Join([]string{
		"default-src 'none'",
		"script-src " + hashSource(script) + " 'wasm-unsafe-eval'",
		"style-src " + hashSource(style),
		"worker-src blob:",
		"connect-src https: http:",
		"img-src data:",
		"base-uri 'none'",
		"form-action 'none'",
		"require-trusted-types-for 'script'",
		"trusted-types worker",
	}, "; ")
}

func hashSource(text string) string {
	hash := sha256.Sum256([]byte(text))
	return fmt.Sprintf("'sha256-%s'", base64.StdEncoding.EncodeToString(hash[:]))
}
