package packed

import "encoding/binary"

// Matrix holds lists of one length side by side, so that the numbers at one index are adjacent in memory.
type Matrix struct {
	bytes  []byte
	fields []field
	stride int
}

// field is where a list's number stands in a row.
type field struct {
	offset int32
	mask   uint32
}

// NewMatrix copies the lists, which become its columns.
func NewMatrix(lists []List, rows int) *Matrix {
	m := &Matrix{}
	for _, l := range lists {
		m.fields = append(m.fields, field{int32(m.stride), uint32(uint64(1)<<(8*l.width) - 1)})
		m.stride += l.width
	}
	// Every number is read as four bytes and masked, so the last needs four after its start.
	m.bytes = make([]byte, rows*m.stride+4)
	const tile = 64 // rows that stay in the cache while they are filled
	for first := 0; first < rows; first += tile {
		for column, l := range lists {
			for row := first; row < min(first+tile, rows); row++ {
				at := row*m.stride + int(m.fields[column].offset)
				for i := range l.width {
					m.bytes[at+i] = l.bytes[row*l.width+i]
				}
			}
		}
	}
	return m
}

// At returns a list's number at an index.
func (m *Matrix) At(row, column int) int {
	f := m.fields[column]
	return int(binary.LittleEndian.Uint32(m.bytes[row*m.stride+int(f.offset):]) & f.mask)
}
