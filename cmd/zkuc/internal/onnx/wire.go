package onnx

import "encoding/binary"

// message is a protocol buffer's encoding. Each method returns it with one more field.
type message []byte

// Wire types.
const (
	varint    = 0
	delimited = 2
	fixed32   = 5
)

func (m message) key(field, wireType uint64) message {
	return binary.AppendUvarint(m, field<<3|wireType)
}

func (m message) integer(field uint64, v int) message {
	return binary.AppendUvarint(m.key(field, varint), uint64(v))
}

func (m message) float(field uint64, v float32) message {
	return append(m.key(field, fixed32), littleEndian([]float32{v})...)
}

func (m message) bytes(field uint64, data []byte) message {
	return append(binary.AppendUvarint(m.key(field, delimited), uint64(len(data))), data...)
}

func (m message) text(field uint64, s string) message { return m.bytes(field, []byte(s)) }

func littleEndian[T float32 | float64 | int64](values []T) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // these types have a fixed size
	return data
}
