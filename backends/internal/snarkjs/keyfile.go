package snarkjs

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
)

// Names of files.
const (
	KeyFile    = "verification_key.json"
	ProofFile  = "proof.json"
	OriginFile = "key_origin.json"
)

const originVersion = 1

// Origin says of a verification_key.json what snarkjs's format has no place for.
type Origin struct {
	Version     int    `json:"version"`
	Key         string `json:"verification_key_sha256"`
	Development bool   `json:"development"`
	// Foreign means that zkuc did not make the key, even if it wrote this file of it.
	Foreign bool `json:"foreign,omitempty"`
}

func keyHash(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// ReadOrigin takes a key without a matching record for another tool's.
func ReadOrigin(dir string, key []byte) (o Origin) {
	err := files.ReadJSON(filepath.Join(dir, OriginFile), "a key's origin", originVersion, &o)
	if err != nil || o.Key != keyHash(key) {
		return Origin{Foreign: true}
	}
	return o
}

// SaveKey writes verification_key.json and its origin. A file of the same key stays as it is.
func SaveKey(dir string, key []byte, o Origin) error {
	path := filepath.Join(dir, KeyFile)
	present, err := files.Read(path, MaxBytes)
	if err == nil && sameKey(present, key) {
		key = present
	} else if err := files.Write(path, key, files.Public); err != nil {
		return err
	}
	o.Version, o.Key = originVersion, keyHash(key)
	return files.WriteJSON(filepath.Join(dir, OriginFile), o, files.Public)
}

// GuardKey lets next, which may be nil, take the place of the folder's verification_key.json only
// if that is the same key, or a development key that zkuc made.
func GuardKey(dir string, next []byte) error {
	path := filepath.Join(dir, KeyFile)
	if !files.Exists(path) {
		return nil
	}
	present, err := files.Read(path, MaxBytes)
	if err != nil {
		return backend.PreciousKey(path)
	}
	if o := ReadOrigin(dir, present); o.Development && !o.Foreign || sameKey(present, next) {
		return nil
	}
	return backend.PreciousKey(path)
}

// sameKey compares points, since tools lay out their JSON differently.
func sameKey(a, b []byte) bool {
	first, firstErr := ParseKey(a)
	second, secondErr := ParseKey(b)
	return errors.Join(firstErr, secondErr) == nil && reflect.DeepEqual(first, second)
}
