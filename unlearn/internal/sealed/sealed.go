// Package sealed encrypts bytes with age.
package sealed

import (
	"bytes"
	"errors"
	"io"

	"filippo.io/age"
)

// To encrypts for X25519 recipients.
func To(plain []byte, recipients ...string) ([]byte, error) {
	keys := make([]age.Recipient, len(recipients))
	for i, text := range recipients {
		var err error
		if keys[i], err = age.ParseX25519Recipient(text); err != nil {
			return nil, errors.New("a recipient is not an age key, which starts with age1")
		}
	}
	r, err := age.EncryptReader(bytes.NewReader(plain), keys...)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

// ErrNotOurs marks a file for another recipient.
var ErrNotOurs = errors.New("is encrypted to someone else; check who it was meant for")

// Open decrypts. The result is no larger than its input.
func Open(data []byte, identity *age.X25519Identity) ([]byte, error) {
	r, err := age.Decrypt(bytes.NewReader(data), identity)
	if _, ok := errors.AsType[*age.NoIdentityMatchError](err); ok {
		return nil, ErrNotOurs
	}
	var plain []byte
	if err == nil {
		plain, err = io.ReadAll(r)
	}
	if err != nil {
		return nil, errors.New("is damaged, or is not one of zkuc's encrypted files; ask for it again")
	}
	return plain, nil
}
