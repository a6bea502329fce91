package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Decoding is how a file's bytes become text.
type Decoding struct {
	// Guessed is set for bytes that are neither UTF-8 nor UTF-16, and are taken as Windows-1252.
	Guessed bool
	source  encoding.Encoding // nil for UTF-8
}

// Detect may read the whole file. A byte-order mark decides the encoding, then the named one.
func Detect(file io.Reader, named string) (Decoding, error) {
	r := bufio.NewReaderSize(file, 1<<16)
	head, _ := r.Peek(1024) // a fault shows again when the file is read
	if source := marked(head); source != nil {
		return Decoding{source: source}, nil
	}
	if named != "" {
		source, err := htmlindex.Get(named)
		if err != nil {
			return Decoding{}, fmt.Errorf("the encoding %q is not known; use a name such as windows-1251", named)
		}
		return Decoding{source: source}, nil
	}
	if source := unmarkedUTF16(head); source != nil {
		return Decoding{source: source}, nil
	}
	valid, err := isUTF8(r)
	if valid || err != nil {
		return Decoding{}, err
	}
	return Decoding{Guessed: true, source: charmap.Windows1252}, nil
}

func isUTF8(r *bufio.Reader) (bool, error) {
	for {
		chunk, err := r.Peek(r.Size())
		if errors.Is(err, io.EOF) {
			return utf8.Valid(chunk), nil
		}
		if err != nil {
			return false, err
		}
		// The last character may be cut, so it is left for the next chunk.
		end := len(chunk) - 1
		for end > len(chunk)-utf8.UTFMax && !utf8.RuneStart(chunk[end]) {
			end--
		}
		if !utf8.Valid(chunk[:end]) {
			return false, nil
		}
		_, _ = r.Discard(end) // these bytes are in the buffer
	}
}

// Reader gives the file as UTF-8 with LF line ends.
func (d Decoding) Reader(file io.Reader) io.Reader {
	file = bufio.NewReaderSize(file, 1<<16)
	if d.source != nil {
		file = d.source.NewDecoder().Reader(file)
	}
	return transform.NewReader(file, &tidy{})
}

// Decode is Detect and Reader for bytes in memory.
func Decode(data []byte, named string) (decoded string, guessed bool, err error) {
	d, err := Detect(bytes.NewReader(data), named)
	if err != nil {
		return "", false, err
	}
	data, err = io.ReadAll(d.Reader(bytes.NewReader(data)))
	if err != nil {
		return "", false, err
	}
	return string(data), d.Guessed, nil
}

// ErrNotText marks a zero byte.
var ErrNotText = errors.New("this is not a text file, since it has a zero byte; save it as UTF-8 text")

// tidy drops byte-order marks from the start and DOS's Ctrl-Z from the end, and makes line ends LF.
type tidy struct {
	started, afterCR bool
	// held counts the Ctrl-Zs that may yet turn out not to end the file.
	held int
}

const (
	byteOrderMark = "\ufeff"
	controlZ      = 0x1a
)

func (t *tidy) Reset() { *t = tidy{} }

func (t *tidy) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for !t.started {
		if len(src)-read < len(byteOrderMark) && !atEOF {
			return 0, read, transform.ErrShortSrc
		}
		if bytes.HasPrefix(src[read:], []byte(byteOrderMark)) {
			read += len(byteOrderMark)
		} else {
			t.started = true
		}
	}
	if t.held == 0 && !t.afterCR && len(dst) >= len(src) && isTidy(src) {
		return copy(dst, src[read:]), len(src), nil
	}
	for read < len(src) {
		b := src[read]
		switch {
		case b == 0:
			return written, read, ErrNotText
		case written == len(dst):
			return written, read, transform.ErrShortDst
		case b == controlZ:
			t.held++
		case t.held > 0:
			dst[written] = controlZ
			written, t.held = written+1, t.held-1
			continue
		case b == '\r':
			dst[written] = '\n'
			written++
		case b != '\n' || !t.afterCR:
			dst[written] = b
			written++
		}
		read, t.afterCR = read+1, b == '\r'
	}
	return written, read, nil
}

func isTidy(data []byte) bool {
	return bytes.IndexByte(data, '\r') < 0 && bytes.IndexByte(data, 0) < 0 && bytes.IndexByte(data, controlZ) < 0
}

// Western text has few accents in a row, and none that spell a UTF-8 sequence.
var garbled = regexp.MustCompile(`[^\x00-\x7f]{4}|[ÂÃ][\x{a1}-\x{bf}]`)

// GarbledLine returns the first line that belies a guess of Windows-1252, or 0.
func GarbledLine(decoded string) int {
	at := garbled.FindStringIndex(decoded)
	if at == nil {
		return 0
	}
	return 1 + strings.Count(decoded[:at[0]], "\n")
}

func marked(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// unmarkedUTF16 recognises mostly Latin text by its zero bytes.
func unmarkedUTF16(data []byte) encoding.Encoding {
	sample := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(sample)/4 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(sample)/4 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
