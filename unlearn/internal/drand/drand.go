// Package drand verifies pulses of the League of Entropy's quicknet beacon, offline.
package drand

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"

	"github.com/zkuc/zkuc/internal/text"
)

const (
	// MaxBytes limits a file of pulses.
	MaxBytes = 1 << 20

	publicKey = "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451" +
		"0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
	hashTag = "BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
	genesis = 1692803367 // when pulse 1 was due, in Unix time
	period  = 3          // seconds
)

// Signature is a pulse's BLS signature. Each pulse has exactly one.
type Signature [bls.SizeOfG1AffineCompressed]byte

// Time says when a pulse is due.
func Time(pulse int) time.Time { return time.Unix(genesis+int64(pulse-1)*period, 0).UTC() }

// After returns the first pulse that is due later than t.
func After(t time.Time) int { return int(max(t.Unix()-genesis, 0)/period) + 2 }

// Verify checks the signature of one pulse.
func Verify(pulse int, signature Signature) error {
	var key bls.G2Affine
	var point bls.G1Affine
	keyBytes, _ := hex.DecodeString(publicKey)
	_, keyErr := key.SetBytes(keyBytes)
	_, pointErr := point.SetBytes(signature[:])
	digest := sha256.Sum256(binary.BigEndian.AppendUint64(nil, uint64(pulse)))
	message, hashErr := bls.HashToG1(digest[:], []byte(hashTag))
	if errors.Join(keyErr, pointErr, hashErr) == nil && point.Bytes() == signature {
		_, _, _, g2 := bls.Generators()
		if ok, _ := bls.PairingCheck([]bls.G1Affine{message, *point.Neg(&point)}, []bls.G2Affine{key, g2}); ok {
			return nil
		}
	}
	return fmt.Errorf("the signature is not that of quicknet pulse %d", pulse)
}

type entry struct {
	Round     int     `json:"round"`
	Signature string  `json:"signature"`
	Beacons   []entry `json:"beacons"`
}

// Find returns a verified pulse from JSON: one pulse as drand serves it, a list of them, or an
// object with such a list under "beacons".
func Find(data []byte, pulse int) (Signature, error) {
	content, _, err := text.Decode(data, "")
	var top entry
	if err != nil || len(data) > MaxBytes || json.Unmarshal([]byte(content), &top) != nil && json.Unmarshal([]byte(content), &top.Beacons) != nil {
		return Signature{}, fmt.Errorf(`is not JSON of at most %d bytes with "round" and "signature"; save drand's answer as it is`, MaxBytes)
	}
	for _, e := range append(top.Beacons, top) {
		if e.Round != pulse {
			continue
		}
		raw, err := hex.DecodeString(text.Trim(e.Signature))
		if err != nil || len(raw) != len(Signature{}) {
			return Signature{}, fmt.Errorf("pulse %d has no signature of 48 bytes in hex; check that it is from quicknet", pulse)
		}
		return Signature(raw), Verify(pulse, Signature(raw))
	}
	return Signature{}, fmt.Errorf("does not hold quicknet pulse %d, due at %s; fetch that one", pulse, Time(pulse).Format(time.RFC3339))
}
