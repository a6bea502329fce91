// Command browser builds the page that audits a ledger in a web browser: one HTML file with the auditor
// inside it, in WebAssembly. It needs Go alone, and runs in a copy of the source.
//
//	go run ./unlearn/browser -o check.html
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"

	"github.com/zkuc/zkuc/internal/files"
)

func main() {
	output := flag.String("o", "check.html", "write the page to this `file`")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := writePage(context.Background(), *output); err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(2)
	}
}

func writePage(ctx context.Context, path string) error {
	auditor, err := compileAuditor(ctx)
	if err != nil {
		return err
	}
	page, err := assemble(auditor)
	if err != nil {
		return err
	}
	if err := files.Write(path, page, files.Public); err != nil {
		return err
	}
	fmt.Printf("Wrote %s: %.1f MB, SHA-256 %x\n", path, float64(len(page))/1e6, sha256.Sum256(page))
	return nil
}
