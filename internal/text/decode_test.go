package text_test

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/zkuc/zkuc/internal/text"
)

func TestDecodingDoesNotDependOnHowTheFileArrives(t *testing.T) {
	long := strings.Repeat("a", 1<<16-1)
	for content, want := range map[string]string{
		"\ufeff\ufeffa\r\nb\rc\r\r\n\x1ad\x1a\x1a": "a\nb\nc\n\n\x1ad",
		long + "é\r\n":              long + "é\n",
		long + "\xe9":               long + "é",
		"\xff\xfea\x00\r\x00\n\x00": "a\n",
		"":                          "",
	} {
		d, err := text.Detect(strings.NewReader(content), "")
		if err != nil {
			t.Fatal(err)
		}
		for _, r := range []io.Reader{strings.NewReader(content), iotest.OneByteReader(strings.NewReader(content))} {
			if got, err := io.ReadAll(d.Reader(r)); err != nil || string(got) != want {
				t.Errorf("%.20q gave %.20q, %v", content, got, err)
			}
		}
	}
}
