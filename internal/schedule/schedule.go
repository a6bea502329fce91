// Package schedule turns a seed into minibatches, in a way that any auditor can repeat.
package schedule

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
)

// Stream yields 64-bit words: word n is the first eight bytes, big-endian, of
// SHA-256(tag, 0, seed, lane, n), with lane and n as 64-bit big-endian numbers.
type Stream struct {
	prefix []byte
	next   uint64
}

// NewStream starts at word 0.
func NewStream(tag string, seed []byte, lane int) *Stream {
	return &Stream{prefix: binary.BigEndian.AppendUint64(slices.Concat([]byte(tag), []byte{0}, seed), uint64(lane))}
}

// Uint64 returns the next word.
func (s *Stream) Uint64() uint64 {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(s.prefix, s.next))
	s.next++
	return binary.BigEndian.Uint64(sum[:])
}

// Below returns a uniform number in [0, n). It skips the words that would bias the remainder.
func (s *Stream) Below(n int) int {
	limit := math.MaxUint64 - math.MaxUint64%uint64(n)
	for {
		if word := s.Uint64(); word < limit {
			return int(word % uint64(n))
		}
	}
}

// InOrder returns 0, 1, ..., rows-1.
func InOrder(rows int) []int {
	order := make([]int, rows)
	for i := range order {
		order[i] = i
	}
	return order
}

// Shuffle is the Fisher-Yates order of the rows in one epoch.
func Shuffle(seed []byte, epoch, rows int) []int {
	order, stream := InOrder(rows), NewStream("zkuc/schedule/1", seed, epoch)
	for i := rows - 1; i > 0; i-- {
		j := stream.Below(i + 1)
		order[i], order[j] = order[j], order[i]
	}
	return order
}

// Batches lists the rows of every step. An epoch's last batch may be short.
func Batches(seed []byte, rows, batch, epochs int) [][]int {
	var steps [][]int
	for epoch := range epochs {
		steps = slices.AppendSeq(steps, slices.Chunk(Shuffle(seed, epoch, rows), batch))
	}
	return steps
}
