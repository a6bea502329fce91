package files

import (
	"io/fs"
	"path/filepath"
	"sync"
)

// File is content for one file of a folder.
type File struct {
	Name string
	Data []byte
	Mode fs.FileMode
}

// WriteAll is Write for several files of one folder, which wait for the disk together. It replaces them
// in order, and none unless all could be written.
func WriteAll(dir string, outputs ...File) error {
	staged, failures := make([]string, len(outputs)), make([]error, len(outputs))
	var staging sync.WaitGroup
	for i, f := range outputs {
		staging.Go(func() { staged[i], failures[i] = stage(dir, f.Mode, whole(f.Data)) })
	}
	staging.Wait()
	defer func() {
		for _, name := range staged {
			if name != "" {
				discard(name)
			}
		}
	}()
	for i, err := range failures {
		if err != nil {
			return Describe(filepath.Join(dir, outputs[i].Name), "cannot be written", err)
		}
	}
	for i, f := range outputs {
		path := filepath.Join(dir, f.Name)
		if err := patiently(func() error { return system.rename(staged[i], path) }); err != nil {
			return Describe(path, "cannot be written", err)
		}
	}
	return Describe(dir, "cannot be written", syncDir(dir))
}
