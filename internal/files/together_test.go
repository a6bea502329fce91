package files

import (
	"os"
	"path/filepath"
	"testing"
)

func TestWriteAllReplacesInOrderAndLeavesNothingBehind(t *testing.T) {
	dir := t.TempDir()
	// A folder cannot be replaced by a file.
	if err := os.MkdirAll(filepath.Join(dir, "second", "inside"), 0o700); err != nil {
		t.Fatal(err)
	}
	file := func(name string) File { return File{Name: name, Data: []byte(name), Mode: Public} }
	if WriteAll(dir, file("first"), file("second"), file("third")) == nil {
		t.Error("a failure went unreported")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 2 || !Exists(filepath.Join(dir, "first")) {
		t.Errorf("the folder holds %v", entries)
	}
	if err := WriteAll(dir, file("first"), file("third")); err != nil {
		t.Fatal(err)
	}
	if data, err := Read(filepath.Join(dir, "third"), 5); err != nil || string(data) != "third" {
		t.Errorf("got %q, %v", data, err)
	}
}
