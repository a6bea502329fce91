package parquet

import (
	"encoding/binary"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// Some encodings state their own number of values, and a few bytes can claim billions. These checks
// hold them to the page's count. Slicing past a page's end panics, which guarded reports.

// padding is the most values that writers add to fill their last group.
const padding = 1024

const oldDictionary = format.PlainDictionary //nolint:staticcheck // many writers still use it

func (p *pageChecker) checkValues(c *parquet.Column, encoding format.Encoding, data []byte, count int) error {
	if len(data) == 0 {
		return nil
	}
	switch encoding {
	case oldDictionary, format.RLEDictionary:
		return checkRuns(data[1:], int(data[0]), count)
	case format.RLE:
		if c.Type().Kind() != parquet.Boolean {
			return errPage
		}
		runs, _ := cutSized(data)
		return checkRuns(runs, 1, count)
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, err := skipDeltas(data, count)
		return err
	case format.DeltaByteArray:
		return p.checkPrefixes(data, count)
	}
	return nil
}

// cutSized cuts off bytes that follow their own length.
func cutSized(data []byte) (sized, rest []byte) {
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:]
}

// checkRuns counts the values of the hybrid of run lengths and packed bits.
func checkRuns(data []byte, bits, count int) error {
	room := uint64(count + padding)
	for len(data) > 0 {
		header, n := binary.Uvarint(data)
		if n <= 0 || header>>1 > room {
			return errPage
		}
		values, size := header>>1, (bits+7)/8
		if header&1 == 1 {
			values, size = 8*values, int(values)*bits
		}
		if values > room {
			return errPage
		}
		if values == 0 {
			size = 0 // as the library reads it
		}
		room, data = room-values, data[min(n+size, len(data)):]
	}
	return nil
}

// skipDeltas returns what follows a list of packed differences.
func skipDeltas(data []byte, count int) ([]byte, error) {
	next := func() uint64 {
		v, n := binary.Uvarint(data)
		data = data[n:]
		return v
	}
	blockSize, miniBlocks, values := next(), next(), next()
	next() // the first value
	const maxBlockSize = 1 << 16
	if values > uint64(count) || miniBlocks == 0 || miniBlocks > blockSize || blockSize > maxBlockSize {
		return nil, errPage
	}
	each := int(blockSize / miniBlocks)
	for left := int(values) - 1; left > 0; {
		next() // the least difference
		widths := data[:miniBlocks]
		data = data[miniBlocks:]
		for i := 0; i < len(widths) && left > 0; i++ {
			data, left = data[min(each*int(widths[i])/8, len(data)):], left-each
		}
	}
	return data, nil
}

// checkPrefixes counts the bytes that each text repeats from the one before it.
func (p *pageChecker) checkPrefixes(data []byte, count int) error {
	suffixes, err := skipDeltas(data, count)
	if err != nil {
		return err
	}
	if _, err := skipDeltas(suffixes, count); err != nil {
		return err
	}
	prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data[:len(data)-len(suffixes)])
	for i := 0; i < len(prefixes) && err == nil; i++ {
		err = p.spend(int64(prefixes[i]))
	}
	return err
}
