// Package domain hashes under a tag, so that no two uses of a hash can collide.
package domain

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"

	"github.com/zkuc/zkuc/internal/field"
)

// Hash is SHA-256 of the tag and the parts, each behind its length in four big-endian bytes.
func Hash(tag string, parts ...[]byte) [32]byte {
	hash := sha256.New()
	for _, part := range append([][]byte{[]byte(tag)}, parts...) {
		hash.Write(Number(len(part)))
		hash.Write(part)
	}
	return [32]byte(hash.Sum(nil))
}

// Element is SHA-512 of Hash, as a big-endian number modulo p.
func Element(tag string, parts ...[]byte) (e field.Element) {
	narrow := Hash(tag, parts...)
	wide := sha512.Sum512(narrow[:])
	e.SetBytes(wide[:])
	return e
}

// Number is four big-endian bytes.
func Number(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
