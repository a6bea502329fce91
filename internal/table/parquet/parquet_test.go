//go:build !texttables

package parquet_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/internal/table"
	"github.com/zkuc/zkuc/internal/table/internal/tabletest"
	"github.com/zkuc/zkuc/internal/testkit"
)

var plain = table.Options{}

func parquetFile[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	var out bytes.Buffer
	testkit.NoError(t, parquet.Write(&out, rows, options...))
	return out.String()
}

type sample struct {
	Name  string    `parquet:"name,dict"`
	Note  string    `parquet:"note,delta"`
	Y     *float64  `parquet:"y,optional"`
	Small float32   `parquet:"small"`
	Count uint32    `parquet:"count,delta"`
	Flag  bool      `parquet:"flag"`
	Price int64     `parquet:"price,decimal(2:10)"`
	Day   int32     `parquet:"day,date"`
	At    time.Time `parquet:"at,timestamp(microsecond)"`
	Tags  []string  `parquet:"tags,list"`
	Index int64     `parquet:"__index_level_0__"`
}

var samples = []sample{
	{"None", "ab", new(1.234), 0.1, math.MaxUint32, true, -150, 1, time.Unix(-1, 0), []string{"t"}, 7},
	{" b ", "abc", nil, float32(math.NaN()), 1, false, 5, -1, time.Unix(0, 0), nil, 3},
}

func TestParquet(t *testing.T) {
	const want = "name|note|y|small|count|flag|price|day|at/" +
		"None|ab|1.234|0.1|4294967295|true|-1.50|1970-01-02|1969-12-31 23:59:59/b|abc|||1|false|0.05|1969-12-31|1970-01-01"
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		for version := 1; version <= 2; version++ {
			file := parquetFile(t, samples, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.MaxRowsPerRowGroup(int64(version)))
			tabletest.Check(t, []tabletest.Reading{{codec.String(), file, "y", plain, want}})
		}
	}
	file := parquetFile(t, samples)
	tabletest.Check(t, []tabletest.Reading{
		{"gzipped", tabletest.Gzipped(file), "y", plain, want},
		{"a list", file, "tags", plain, `!the column "tags" holds lists or records`},
		{"cut short", file[:len(file)-9], "y", plain, "!t: is not a readable Parquet file (its end is missing)"},
	})
	got := testkit.Must(tabletest.Read(file, "y", table.Options{Decimal: ","}))
	if y := tabletest.Values(got, testkit.Must(got.NumberColumns([]int{2}, tabletest.AnyValue))[0]); y != "1.234 NaN" {
		t.Errorf("--decimal changed stored numbers to %s", y)
	}
}

func TestADamagedParquetFileClaimsLittleMemory(t *testing.T) {
	file, refused := parquetFile(t, samples, parquet.Compression(&parquet.Snappy)), 0
	for at := 5; at < len(file)-8; at += 7 {
		// A large number, however it is read.
		damaged := file[:at] + "\xfe\xff\xff\xff\x07" + file[at+5:]
		spent := tabletest.Allocated(func() {
			if _, err := tabletest.Read(damaged, "y", plain); err != nil {
				refused++
			}
		})
		if spent > 64*memory.MiB {
			t.Errorf("damage at byte %d cost %v", at, spent)
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}

func TestParquetBombs(t *testing.T) {
	long := strings.Repeat("x", 1<<19)
	type shared struct {
		Y string `parquet:"y,dict"`
	}
	type prefixed struct {
		Y string `parquet:"y,delta"`
	}
	dictionary := parquetFile(t, slices.Repeat([]shared{{long}}, 600))
	prefixes := parquetFile(t, slices.Repeat([]prefixed{{long}}, 600), parquet.PageBufferSize(8<<20), parquet.Compression(&parquet.Snappy))
	spent := tabletest.Allocated(func() {
		if got := testkit.Must(tabletest.Read(dictionary, "y", plain)); got.Len() != 600 || got.Column(0).Cell(599) != long {
			t.Errorf("got %d rows", got.Len())
		}
		tabletest.Check(t, []tabletest.Reading{{"prefixes", prefixes, "y", plain, "!unpacks to more than the limit"}})
	})
	if spent > 200*memory.MiB {
		t.Errorf("spent %v", spent)
	}
}
