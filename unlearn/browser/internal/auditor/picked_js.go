package main

import (
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"syscall/js"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

// pickedFolder takes a list of names, each with its File, or with null if it is a folder itself.
func pickedFolder(listing js.Value) storage.Folder {
	picked := map[string][]js.Value{}
	for i := range listing.Length() {
		name := listing.Index(i).Get("name").String()
		picked[name] = append(picked[name], listing.Index(i).Get("file"))
	}
	get := func(name string, limit int64) ([]byte, error) {
		switch found := picked[name]; {
		case len(found) == 0:
			return nil, fs.ErrNotExist
		case found[0].IsNull():
			return nil, fmt.Errorf("%s: cannot be read: is a folder", name)
		case len(found) > 1:
			return nil, fmt.Errorf("%s: was chosen twice; choose the files of one ledger", name)
		default:
			return readPicked(found[0], limit)
		}
	}
	list := func() ([]string, error) { return slices.Sorted(maps.Keys(picked)), nil }
	return storage.Folder{Name: "what you chose", Get: get, List: list}
}

func readPicked(file js.Value, limit int64) ([]byte, error) {
	name := file.Get("name").String()
	if err := files.CheckSize(name, int64(file.Get("size").Int()), limit); err != nil {
		return nil, err
	}
	content := js.Global().Call("readPicked", file)
	if content.IsNull() {
		return nil, fmt.Errorf("%s: cannot be read, and may have changed since it was chosen; choose it again", name)
	}
	data := make([]byte, content.Length())
	js.CopyBytesToGo(data, content)
	return data, nil
}
