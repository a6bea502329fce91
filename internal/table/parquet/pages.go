package parquet

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/zkuc/zkuc/internal/table/grid"
)

var errPage = errors.New("a page does not hold what its header says")

// pageChecker reads every page before the library does, which allocates whatever a page claims.
type pageChecker struct {
	file *io.SectionReader
	zstd *zstd.Decoder
	// room is what the file may still unpack to.
	room int64
}

func (r *reader) checkPages(file *io.SectionReader) error {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
	if err != nil {
		return err
	}
	defer decoder.Close()
	checker := pageChecker{file: file, zstd: decoder, room: grid.MaxBytes}
	var rows int64
	for _, group := range r.file.Metadata().RowGroups {
		rows += group.NumRows
		if group.NumRows < 0 || group.NumRows > grid.MaxCells || rows*int64(len(r.columns)+1) > grid.MaxCells {
			return grid.ErrCells
		}
		for _, c := range r.columns {
			if err := checker.chunk(c, &group.Columns[c.Index()].MetaData, group.NumRows); err != nil {
				return fmt.Errorf("column %.60q: %w", c.Name(), err)
			}
		}
	}
	if rows != r.file.NumRows() {
		return errors.New("its row groups do not add up to its rows")
	}
	return nil
}

func (p *pageChecker) spend(size int64) error {
	p.room -= size
	if size < 0 || p.room < 0 {
		return grid.ErrBytes
	}
	return nil
}

func (p *pageChecker) chunk(c *parquet.Column, chunk *format.ColumnMetaData, rows int64) error {
	if rows == 0 {
		return nil
	}
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	r := bufio.NewReader(io.NewSectionReader(p.file, start, chunk.TotalCompressedSize))
	headers := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(r))
	for rows > 0 {
		var header format.PageHeader
		if err := headers.Decode(&header); err != nil {
			return err
		}
		if header.CompressedPageSize < 0 || int64(header.CompressedPageSize) > p.file.Size() {
			return errPage
		}
		// Pages are counted at a few bytes at least, since chunks may overlap.
		if err := p.spend(int64(max(header.UncompressedPageSize, header.CompressedPageSize, 16))); err != nil {
			return err
		}
		stored := make([]byte, header.CompressedPageSize)
		if _, err := io.ReadFull(r, stored); err != nil {
			return err
		}
		values, err := p.page(c, chunk.Codec, &header, stored, rows)
		if err != nil {
			return err
		}
		rows -= values
	}
	return nil
}

// page returns how many of the rows that are left the page holds.
func (p *pageChecker) page(c *parquet.Column, codec format.CompressionCodec, h *format.PageHeader, stored []byte, left int64) (int64, error) {
	size := int(h.UncompressedPageSize)
	var levels []byte
	var count int32
	var encoding format.Encoding
	switch h.Type {
	case format.DictionaryPage:
		// An entry takes a bit at least.
		entries := int64(h.DictionaryPageHeader.V.NumValues)
		plain := h.DictionaryPageHeader.V.Encoding == format.Plain || h.DictionaryPageHeader.V.Encoding == oldDictionary
		if !plain || entries*int64(max(c.Type().Length(), 1)) > 8*int64(size) {
			return 0, errPage
		}
		_, err := p.unpack(codec, stored, size)
		return 0, err
	case format.DataPage:
		count, encoding = h.DataPageHeader.V.NumValues, h.DataPageHeader.V.Encoding
	case format.DataPageV2:
		v2 := h.DataPageHeaderV2.V
		count, encoding = v2.NumValues, v2.Encoding
		end := int(v2.RepetitionLevelsByteLength + v2.DefinitionLevelsByteLength)
		levels, stored, size = stored[v2.RepetitionLevelsByteLength:end], stored[end:], size-end
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	default:
		return 0, errPage
	}
	if count < 0 || int64(count) > left {
		return 0, errPage
	}
	data, err := p.unpack(codec, stored, size)
	if err != nil {
		return 0, err
	}
	if h.Type == format.DataPage && c.Optional() {
		if h.DataPageHeader.V.DefinitionLevelEncoding != format.RLE {
			return 0, errors.New("its empty cells are in an obsolete encoding")
		}
		levels, data = cutSized(data)
	}
	if err := checkRuns(levels, 1, int(count)); err != nil {
		return 0, err
	}
	return int64(count), p.checkValues(c, encoding, data, int(count))
}

// unpack never grows past the size that the page's header declares.
func (p *pageChecker) unpack(codec format.CompressionCodec, stored []byte, size int) (data []byte, err error) {
	if codec == format.Uncompressed || len(stored) == 0 {
		return stored, nil
	}
	switch codec {
	case format.Snappy:
		if n, err := snappy.DecodedLen(stored); err != nil || n != size {
			return nil, errPage
		}
		data, err = snappy.Decode(nil, stored)
	case format.Zstd:
		data, err = p.zstd.DecodeAll(stored, make([]byte, 0, size))
	case format.Lz4Raw:
		data = make([]byte, size)
		var n int
		n, err = lz4.UncompressBlock(stored, data)
		data = data[:max(n, 0)]
	case format.Brotli:
		data, err = io.ReadAll(io.LimitReader(brotli.NewReader(bytes.NewReader(stored)), int64(size)+1))
	case format.Gzip:
		var r io.Reader
		r, err = gzip.NewReader(bytes.NewReader(stored))
		if err == nil {
			data, err = io.ReadAll(io.LimitReader(r, int64(size)+1))
		}
	default:
		return nil, fmt.Errorf("it is compressed with %s; use snappy, zstd or gzip", codec)
	}
	if err != nil || len(data) != size {
		return nil, errPage
	}
	return data, nil
}
