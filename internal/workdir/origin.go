package workdir

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/snarkjs"
)

const (
	originFile    = "key_origin.json"
	originVersion = 1
)

// origin says of a verification_key.json what snarkjs's format has no place for.
type origin struct {
	Version     int    `json:"version"`
	Key         string `json:"verification_key_sha256"`
	Development bool   `json:"development"`
	// Foreign means that zkuc did not make the key, even if it wrote this file of it.
	Foreign bool `json:"foreign,omitempty"`
}

func keyHash(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// readOrigin takes a key without a matching record for another tool's.
func readOrigin(dir string, key []byte) (o origin) {
	err := files.ReadJSON(filepath.Join(dir, originFile), "a key's origin", originVersion, &o)
	if err != nil || o.Key != keyHash(key) {
		return origin{Foreign: true}
	}
	return o
}

// saveSnarkJSKey writes verification_key.json and its origin. A file of the same key stays as it is.
func saveSnarkJSKey(dir string, key []byte, o origin) error {
	path := filepath.Join(dir, snarkjsKeyFile)
	present, err := files.Read(path, snarkjs.MaxBytes)
	if err == nil && sameSnarkJSKey(present, key) {
		key = present
	} else if err := files.Write(path, key, files.Public); err != nil {
		return err
	}
	o.Version, o.Key = originVersion, keyHash(key)
	return files.WriteJSON(filepath.Join(dir, originFile), o, files.Public)
}
