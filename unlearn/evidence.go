package unlearn

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/zkuc/zkuc/internal/files"
)

// earliest takes the zero time for none.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// keepEvidence writes a receipt or a waiver, and never over another: the other side chooses the
// numbers in its name.
func keepEvidence(stem, extension string, data []byte) error {
	path := stem + extension
	if files.Exists(path) {
		if stored, err := files.Read(path, MaxMessageBytes); err == nil && bytes.Equal(stored, data) {
			return nil
		}
		path = fmt.Sprintf("%s-%.16x%s", stem, sha256.Sum256(data), extension)
	}
	return files.Write(path, data, files.Secret)
}

const (
	day        = 24 * time.Hour
	defaultDue = 30 * day
	longestDue = 365 * day
)
