// Package codec is the binary encoding of zkuc's own files. Every value has one encoding, and no
// length is believed beyond the bytes that are there.
//
// One function describes a format in both directions: it calls a Codec's methods with pointers,
// which a writer reads and a reader fills. The first error sticks.
package codec

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/zkuc/zkuc/internal/field"
)

// Codec writes or reads.
type Codec struct {
	data    []byte
	at      int
	reading bool
	err     error
}

// Encode runs a description as a writer.
func Encode(describe func(*Codec)) []byte {
	c := &Codec{}
	describe(c)
	return c.data
}

// Decode runs a description as a reader, which must use up the data.
func Decode(data []byte, describe func(*Codec)) error {
	c := &Codec{data: data, reading: true}
	if describe(c); c.err == nil && c.at != len(data) {
		c.Failf("has %d bytes too many", len(data)-c.at)
	}
	return c.err
}

// Reading tells the directions apart.
func (c *Codec) Reading() bool { return c.reading }

// OK reports whether no error has occurred.
func (c *Codec) OK() bool { return c.err == nil }

// Failf records an error with the reader's position.
func (c *Codec) Failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("byte %d: %s", c.at, fmt.Sprintf(format, args...))
	}
}

// Fail records an error that concerns the whole data.
func (c *Codec) Fail(err error) { c.err = cmp.Or(c.err, err) }

// take returns the next n bytes of a reader, or nil.
func (c *Codec) take(n int) []byte {
	if n > len(c.data)-c.at {
		c.Failf("the data ends too soon")
	}
	if c.err != nil {
		return nil
	}
	c.at += n
	return c.data[c.at-n : c.at : c.at]
}

// Fixed is bytes whose length both sides know.
func (c *Codec) Fixed(b []byte) {
	if c.reading {
		copy(b, c.take(len(b)))
	} else {
		c.data = append(c.data, b...)
	}
}

// Header is a line of text that names the format, and its version.
func (c *Codec) Header(format string, version int) { c.header(format, &version, version, version) }

// Versioned is Header for a format whose versions from 1 to latest can all be read.
func (c *Codec) Versioned(format string, version *int, latest int) {
	c.header(format, version, 1, latest)
}

func (c *Codec) header(format string, version *int, oldest, latest int) {
	want := []byte("zkuc " + format + "\n")
	got := bytes.Clone(want)
	c.Fixed(got)
	if c.err != nil || !bytes.Equal(got, want) {
		c.err = fmt.Errorf("is not a zkuc %s file", format)
	}
	c.Int(version, math.MaxInt32)
	if c.reading && c.err == nil && (*version < oldest || *version > latest) {
		c.err = fmt.Errorf("has %s format version %d, and this zkuc reads version %d; upgrade zkuc", format, *version, latest)
	}
}

// Time is whole seconds since 1970, in eight big-endian bytes. The zero time is stored as 0.
func (c *Codec) Time(t *time.Time) {
	const endOfYear9999 = 253402300799
	var b [8]byte
	if !t.IsZero() {
		binary.BigEndian.PutUint64(b[:], uint64(t.Unix()))
	}
	c.Fixed(b[:])
	switch seconds := binary.BigEndian.Uint64(b[:]); {
	case !c.reading:
	case seconds > endOfYear9999:
		c.Failf("a date is beyond the year 9999")
	case seconds == 0:
		*t = time.Time{}
	default:
		*t = time.Unix(int64(seconds), 0).UTC()
	}
}

// Int is a number in [0, limit], in four big-endian bytes.
func (c *Codec) Int(v *int, limit int) {
	if !c.reading {
		c.data = binary.BigEndian.AppendUint32(c.data, uint32(*v))
		return
	}
	*v = 0
	if b := c.take(4); b != nil {
		if n := binary.BigEndian.Uint32(b); uint64(n) > uint64(limit) {
			c.Failf("a count or number exceeds its limit of %d", limit)
		} else {
			*v = int(n)
		}
	}
}

// Bool is one byte, 0 or 1.
func (c *Codec) Bool(v *bool) {
	var b [1]byte
	if *v {
		b[0] = 1
	}
	if c.Fixed(b[:]); b[0] > 1 {
		c.Failf("a flag is neither 0 nor 1")
	}
	if c.reading {
		*v = b[0] == 1
	}
}

// Blob is a length and that many bytes. A reader's result shares the data's memory.
func (c *Codec) Blob(b *[]byte) {
	n := len(*b)
	if c.Int(&n, math.MaxInt32); c.reading {
		*b = c.take(n)
	} else {
		c.Fixed(*b)
	}
}

// Varints is a Blob of at most limit signed varints. A reader reuses the list's memory.
func (c *Codec) Varints(list *[]int64, limit int) {
	var packed []byte
	if !c.reading {
		packed = make([]byte, 0, 3*len(*list))
		for _, v := range *list {
			packed = binary.AppendVarint(packed, v)
		}
	}
	c.Blob(&packed)
	if !c.reading {
		return
	}
	*list = (*list)[:0]
	for len(packed) > 0 {
		v, n := binary.Varint(packed)
		if n <= 0 || len(*list) == limit {
			c.Failf("a list of numbers is malformed, or exceeds its limit of %d", limit)
			return
		}
		*list, packed = append(*list, v), packed[n:]
	}
}

// String is a Blob of text.
func (c *Codec) String(s *string) {
	b := []byte(*s)
	if c.Blob(&b); c.reading {
		*s = string(b)
	}
}

// Element is 32 big-endian bytes below the modulus.
func (c *Codec) Element(e *field.Element) {
	b := e.Bytes()
	if c.Fixed(b[:]); c.reading && e.SetBytesCanonical(b[:]) != nil {
		c.Failf("a number is at or above the field's modulus")
	}
}

// Elements is a List of them.
func (c *Codec) Elements(list *[]field.Element) { List(c, list, c.Element) }

// List is a count and that many items, each of at least one byte. A reader's list grows only as
// items arrive.
func List[T any](c *Codec, list *[]T, item func(*T)) {
	n := len(*list)
	if c.Int(&n, len(c.data)); c.reading {
		*list = nil
	}
	for i := 0; i < n && c.err == nil; i++ {
		if c.reading {
			*list = append(*list, *new(T))
		}
		item(&(*list)[i])
	}
}

const damaged = "is damaged, cut short or of another kind: its checksum does not match"

// Seal appends a SHA-256 checksum.
func Seal(data []byte) []byte {
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

// Unseal checks and removes the checksum.
func Unseal(sealed []byte) ([]byte, error) {
	n := len(sealed) - sha256.Size
	if n < 0 || sha256.Sum256(sealed[:n]) != [sha256.Size]byte(sealed[n:]) {
		return nil, errors.New(damaged)
	}
	return sealed[:n], nil
}

// DecodeSealed is Unseal and Decode side by side, for large files. Damage is reported before what it causes.
func DecodeSealed(sealed []byte, describe func(*Codec)) error {
	checked := make(chan error, 1)
	go func() {
		_, err := Unseal(sealed)
		checked <- err
	}()
	err := DecodeIgnoringSeal(sealed, describe)
	return cmp.Or(<-checked, err)
}

// DecodeIgnoringSeal is for a reader that finds damage by other means.
func DecodeIgnoringSeal(sealed []byte, describe func(*Codec)) error {
	return Decode(sealed[:max(len(sealed)-sha256.Size, 0)], describe)
}
