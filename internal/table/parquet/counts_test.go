package parquet

import (
	"encoding/binary"
	"testing"

	"github.com/parquet-go/parquet-go/format"
)

func TestAFewBytesCannotClaimBillionsOfValues(t *testing.T) {
	run := func(values uint64) []byte { return append(binary.AppendUvarint([]byte{1}, values<<1), 0) }
	deltas := func(values uint64) []byte {
		return append(binary.AppendUvarint([]byte{0x80, 1, 4}, values), 0, 0, 0, 0, 0, 0)
	}
	for encoding, page := range map[format.Encoding]func(uint64) []byte{format.RLEDictionary: run, format.DeltaBinaryPacked: deltas} {
		var p pageChecker
		if err := p.checkValues(nil, encoding, page(10), 10); err != nil {
			t.Errorf("%v: %v", encoding, err)
		}
		if p.checkValues(nil, encoding, page(2e9), 10) == nil {
			t.Errorf("%v: the claim passed", encoding)
		}
	}
}
