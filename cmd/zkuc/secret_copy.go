package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/files"
)

// genesisFile is in every ledger.
const genesisFile = "000000.entry"

// checkCopyPlace keeps a copy of secrets out of any ledger, which is published, and out of the role's
// folder, which must hold nothing that a round cannot erase. An auditor has no folder, and gives "".
func checkCopyPlace(out, roleDir string) error {
	own, err := os.Stat(roleDir)
	if err != nil && roleDir != "" {
		return files.Describe(roleDir, "cannot be read", err)
	}
	var below os.FileInfo
	for dir := nearestFolder(out); ; dir = filepath.Join(dir, "..") {
		here, err := os.Stat(dir)
		switch {
		case err != nil || os.SameFile(here, below): // the root, or as far as this user can see
			return nil //nolint:nilerr // writing names any fault of the path
		case os.SameFile(here, own):
			return fmt.Errorf("%s: is inside %s, which must keep no copy of what is forgotten; write it elsewhere", out, roleDir)
		case files.Exists(filepath.Join(dir, genesisFile)):
			return fmt.Errorf("%s: is inside a ledger, which is public, and the file is secret; write it elsewhere", out)
		}
		below = here
	}
}

// nearestFolder is the innermost existing folder on the way to a file, with its links resolved.
func nearestFolder(path string) string {
	dir, _ := filepath.Split(path) // filepath.Dir would cancel a link against a ".." after it
	for {
		resolved, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
		if err == nil {
			return resolved
		}
		outer := filepath.Dir(dir)
		if outer == dir {
			return dir
		}
		dir = outer
	}
}
