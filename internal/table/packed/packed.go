// Package packed keeps a long list of small numbers in few bytes.
package packed

import "encoding/binary"

// List spends on every number as many bytes as its largest needs: 0, 1, 2 or 4. The zero value is
// empty. A list that no longer changes may be read concurrently.
type List struct {
	bytes []byte
	width int
	n     int
}

// Len counts the numbers.
func (l *List) Len() int { return l.n }

// At returns the number at an index.
func (l *List) At(i int) int {
	switch l.width {
	case 0:
		return 0
	case 1:
		return int(l.bytes[i])
	case 2:
		return int(binary.LittleEndian.Uint16(l.bytes[2*i:]))
	}
	return int(binary.LittleEndian.Uint32(l.bytes[4*i:]))
}

// Append adds a number from 0 to 2^31-1.
func (l *List) Append(v int) {
	if uint64(v)>>(8*l.width) != 0 {
		l.widen(v)
	}
	switch l.width {
	case 1:
		l.bytes = append(l.bytes, byte(v))
	case 2:
		l.bytes = binary.LittleEndian.AppendUint16(l.bytes, uint16(v))
	case 4:
		l.bytes = binary.LittleEndian.AppendUint32(l.bytes, uint32(v))
	}
	l.n++
}

func (l *List) widen(v int) {
	wider := List{width: 1}
	for uint64(v)>>(8*wider.width) != 0 {
		wider.width *= 2
	}
	wider.bytes = make([]byte, 0, (l.n+1)*wider.width)
	for i := range l.n {
		wider.Append(l.At(i))
	}
	*l = wider
}
