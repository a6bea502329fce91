package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/x448/float16"

	"github.com/zkuc/zkuc/internal/table/grid"
	"github.com/zkuc/zkuc/internal/text"
)

const secondsInDay = 24 * 60 * 60

// speller returns what writes a column's values as a CSV file of the same table would have them.
func speller(t parquet.Type) func(parquet.Value) grid.Cell {
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch logical := logical.(type) {
	case *format.DateType:
		return func(v parquet.Value) grid.Cell { return date(time.Unix(integer(v)*secondsInDay, 0)) }
	case *format.TimestampType:
		unit := int64(logical.Unit.Value.Duration())
		perSecond := int64(time.Second) / unit
		return func(v parquet.Value) grid.Cell { return date(time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*unit)) }
	case *format.TimeType:
		// A fraction of a day, as in a workbook.
		perDay := float64(24 * time.Hour / logical.Unit.Value.Duration())
		return func(v parquet.Value) grid.Cell { return float(float64(integer(v))/perDay, 64) }
	case *format.DecimalType:
		return func(v parquet.Value) grid.Cell { return decimal(v, int(logical.Scale)) }
	case *format.IntType:
		if !logical.IsSigned {
			return unsigned
		}
	case *format.Float16Type:
		return func(v parquet.Value) grid.Cell {
			return float(float64(float16.Frombits(binary.LittleEndian.Uint16(v.ByteArray())).Float32()), 32)
		}
	case *format.UUIDType:
		return func(v parquet.Value) grid.Cell {
			b := v.ByteArray()
			return grid.Cell{Text: fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])}
		}
	}
	return physical
}

func physical(v parquet.Value) grid.Cell {
	switch v.Kind() {
	case parquet.Boolean:
		return grid.Cell{Text: strconv.FormatBool(v.Boolean())}
	case parquet.Int32, parquet.Int64:
		return number(strconv.FormatInt(integer(v), 10))
	case parquet.Int96:
		// Spark's timestamp: nanoseconds into a Julian day.
		const julianEpoch = 2440588
		words := v.Int96()
		return date(time.Unix((int64(words[2])-julianEpoch)*secondsInDay, int64(words[1])<<32|int64(words[0])))
	case parquet.Float:
		return float(float64(v.Float()), 32)
	case parquet.Double:
		return float(v.Double(), 64)
	}
	if !utf8.Valid(v.ByteArray()) {
		return grid.Cell{Text: hex.EncodeToString(v.ByteArray())}
	}
	return grid.Cell{Text: text.Trim(string(v.ByteArray()))}
}

func number(s string) grid.Cell { return grid.Cell{Text: s, Kind: grid.Number} }

func date(t time.Time) grid.Cell { return grid.Cell{Text: grid.DateText(t)} }

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsigned(v parquet.Value) grid.Cell {
	if v.Kind() == parquet.Int32 {
		return number(strconv.FormatUint(uint64(v.Uint32()), 10))
	}
	return number(strconv.FormatUint(v.Uint64(), 10))
}

// float avoids an exponent where it can, since pandas stores whole-number ids with gaps as floats.
func float(v float64, bits int) grid.Cell {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return grid.Cell{}
	case size == 0 || size >= 1e-6 && size < 1e21:
		return number(strconv.FormatFloat(v, 'f', -1, bits))
	}
	return number(strconv.FormatFloat(v, 'g', -1, bits))
}

func decimal(v parquet.Value, scale int) grid.Cell {
	// Twice what the widest decimal of Arrow needs.
	const maxBytes, maxScale = 64, 152
	isInteger := v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64
	if scale < 0 || scale > maxScale || !isInteger && len(v.ByteArray()) > maxBytes {
		return grid.Cell{Text: "this decimal has too many digits; store the column as floating point", Kind: grid.Fault}
	}
	unscaled := new(big.Int)
	if isInteger {
		unscaled.SetInt64(integer(v))
	} else {
		b := v.ByteArray()
		unscaled.SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 { // two's complement
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	}
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return number(new(big.Rat).SetFrac(unscaled, power).FloatString(scale))
}
