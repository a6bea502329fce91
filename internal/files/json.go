package files

import (
	"encoding/json"
	"fmt"
	"io/fs"
)

// MaxJSONBytes limits zkuc's own JSON files.
const MaxJSONBytes = 64 << 20

// ReadJSON reads an object whose "version" is the given one. Its errors quote no content, which
// may be secret.
func ReadJSON[T any](path, what string, version int, into *T) error {
	data, err := Read(path, MaxJSONBytes)
	if err != nil {
		return err
	}
	var header struct{ Version int }
	if json.Unmarshal(data, &header) == nil && header.Version > version {
		return fmt.Errorf("%s: has format version %d, and this zkuc reads version %d; upgrade zkuc", path, header.Version, version)
	}
	if header.Version != version || json.Unmarshal(data, into) != nil {
		return fmt.Errorf("%s: is damaged, or is not %s; check that it is the right file", path, what)
	}
	return nil
}

// WriteJSON is Write for an indented object.
func WriteJSON[T any](path string, value T, mode fs.FileMode) error {
	data, err := EncodeJSON(value)
	if err != nil {
		return Describe(path, "cannot be written", err)
	}
	return Write(path, data, mode)
}

// EncodeJSON returns what WriteJSON writes.
func EncodeJSON[T any](value T) ([]byte, error) {
	data, err := json.MarshalIndent(value, "", "  ")
	return append(data, '\n'), err
}
