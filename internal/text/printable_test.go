package text

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

const steering = "\n\r\t\v\f\b\x1b\x7f\u0085\u009b\u00ad\u061c\u200b\u200e\u200f\u2028\u2029\u202a\u202e\u2066\u2069\ufeff\U000e0041"

func TestOnlyTheFormatAndLinesLayTextOut(t *testing.T) {
	type name string
	joined := fmt.Errorf("both: %w", errors.Join(errors.New("a\nb"), errors.New("c")))
	for _, c := range []struct{ got, want string }{
		{Sprintf("%s\n", "a\nb\u202e\xff"), `a\nb\u202e\xff` + "\n"},
		{Sprintf("%v %s", []string{"a\n"}, name("b\r")), `[a\n] b\r`},
		{Sprintf("%[2]s %[1]q %.2s", "a\n", "b\nc"), `b\nc "a\n" b\n`},
		{Sprintf("%v", joined), `both: a\nb; c`},
		{Sprintf("list:\n%s", Lines("  a\n  b\n")), "list:\n  a\n  b\n"},
		{Sprintf("%*d|%-4s|%.1f|%x|%s", 3, 7, "é", 0.25, [2]byte{1, 255}, time.Second), "  7|é   |0.2|01ff|1s"},
		{Sprintf("%s", `C:\größe "価格" עברית`), `C:\größe "価格" עברית`},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestNoSteeringCharacterIsPrinted(t *testing.T) {
	encoded := PrintableJSON(testkit.Must(json.Marshal(steering)))
	for _, shown := range []string{Printable(steering), ErrorLine(errors.New(steering)), string(encoded)} {
		if strings.ContainsAny(shown, steering) {
			t.Errorf("%q steers a terminal", shown)
		}
	}
	var decoded string
	testkit.NoError(t, json.Unmarshal(encoded, &decoded))
	if decoded != steering {
		t.Errorf("the JSON holds %q", decoded)
	}
}
