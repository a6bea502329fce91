package codec

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const wordBytes = 4

// Words is a list of 32-bit little-endian numbers that is used where it lies, without decoding.
type Words []byte

// Len counts the numbers.
func (w Words) Len() int { return len(w) / wordBytes }

// At returns one of them.
func (w Words) At(i int) uint32 { return binary.LittleEndian.Uint32(w[wordBytes*i:]) }

// Append adds numbers.
func (w *Words) Append(values ...uint32) {
	for _, v := range values {
		*w = binary.LittleEndian.AppendUint32(*w, v)
	}
}

// Below reports whether every number is less than the limit.
func (w Words) Below(limit int) bool {
	for i := range w.Len() {
		if int64(w.At(i)) >= int64(limit) {
			return false
		}
	}
	return true
}

// Words is a Blob of whole records, each of that many words.
func (c *Codec) Words(w *Words, record int) {
	c.Blob((*[]byte)(w))
	if len(*w)%(record*wordBytes) != 0 {
		c.Failf("a list ends within a record")
	}
}

// SealQuickly appends a CRC-32, for a large file that can be made again.
func SealQuickly(data []byte) []byte {
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// UnsealQuickly checks and removes the CRC.
func UnsealQuickly(sealed []byte) ([]byte, error) {
	n := len(sealed) - crc32.Size
	if n < 0 || crc32.ChecksumIEEE(sealed[:n]) != binary.BigEndian.Uint32(sealed[n:]) {
		return nil, errors.New(damaged)
	}
	return sealed[:n], nil
}
