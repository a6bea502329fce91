package yamldoc

import (
	"strings"
	"testing"
)

func TestPastedTextHasItsCauseNamed(t *testing.T) {
	const space = "this is a non-breaking or other special space (U+00A0)"
	for content, want := range map[string]string{
		"```yaml\ndata:\n  id: a\n```\n":         "f:1:1: this line is a Markdown code fence",
		"Here it is:\n\n```\ndata: {id: a}\n```": "f:3:1: this line is a Markdown code fence",
		"data:\n  id: a\n~~~\n":                  "f:3:1: this line is a Markdown code fence",
		"data:\n\u00a0\u00a0id: a\n":             "f:2:1: " + space,
		"data:\n  id:\u00a0a\n":                  "f:2:6: " + space,
		"data:\n\tid: a\n":                       "f:2:1: this is not valid YAML: the line is indented with a tab",
		"data:\n  id:\n":                         "f:2:6: id must be a single value, and is empty",
		"data:\u00a0{id: a}\n":                   "f:1:6: " + space,
		"data: {id: a}\u00a0# note\n":            "f:1:14: " + space,
		"data: {ib: 'é:\u00a0b'} # c:\u00a0d\n":  `f:1:8: "ib" is not a key`,
		"data: {id:  \u00a0a\u00a0b}\n":          "",
	} {
		doc, err := Parse("f", []byte(content))
		if err == nil {
			_ = doc.Root.Map("data")["data"].Map("id")["id"].String()
			err = doc.Err()
		}
		if (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}
