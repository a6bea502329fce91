package ptau

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"golang.org/x/crypto/blake2b"
)

// identify returns a file's hash, and its name if it is a public ceremony's.
func identify(content io.Reader) (*File, error) {
	wide, _ := blake2b.New512(nil) // fails only for a key
	narrow := sha256.New()
	if _, err := io.Copy(io.MultiWriter(wide, narrow), content); err != nil {
		return nil, err
	}
	f := &File{Hash: [blake2b.Size]byte(wide.Sum(nil))}
	if power, ok := hermez[hex.EncodeToString(f.Hash[:])]; ok {
		f.Name = hermezName(power)
	}
	if power, ok := pse[hex.EncodeToString(narrow.Sum(nil))]; ok {
		f.Name = pseName(power)
	}
	return f, nil
}

func hermezName(power int) string {
	if power >= 28 {
		return "powersOfTau28_hez_final.ptau"
	}
	return fmt.Sprintf("powersOfTau28_hez_final_%02d.ptau", max(power, 8))
}

func pseName(power int) string { return fmt.Sprintf("ppot_0080_%02d.ptau", power) }

// publicNames lists the recognised files of that power.
func publicNames(power int) string {
	if power > len(pse) {
		return hermezName(power)
	}
	return pseName(power) + ", " + hermezName(power)
}
