//go:build slow

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// visit is what a reader does with the page.
type visit struct {
	Name        string   `json:"name"`
	Page        string   `json:"page"`
	Address     string   `json:"address,omitempty"`
	Folder      string   `json:"folder,omitempty"`
	Files       []string `json:"files,omitempty"`
	Certificate string   `json:"certificate,omitempty"`
	Keyboard    bool     `json:"keyboard"`
	Stop        bool     `json:"stop"`
}

// sight is the page after a visit, on a screen that is 320 pixels wide.
type sight struct {
	Tone, Title, Text string
	// Tags has the kinds of element in the result, and Focus the text or id of the focused one.
	Tags  []string
	Focus string
	// Heard is what the live regions gave a screen reader.
	Heard            []string
	Overflows        bool
	Requests, Errors []string
	Seconds          float64
}

type plan struct {
	Chromium        string  `json:"chromium"`
	PatienceSeconds int     `json:"patience_seconds"`
	Screenshots     string  `json:"screenshots"`
	Visits          []visit `json:"visits"`
}

// reader has testdata/drive.js make visits, all in one browser.
type reader struct{ chromium, node, modules string }

func newReader(t *testing.T) reader {
	t.Helper()
	modules := filepath.Dir(filepath.Dir(testkit.Tool(t, "playwright-core")))
	return reader{chromium: testkit.Tool(t, "chromium"), node: testkit.Tool(t, "node"), modules: modules}
}

// makes saves pictures, wide and narrow, in the folder that ZKUC_SCREENSHOTS names.
func (r reader) makes(t *testing.T, visits []visit) (sights []sight) {
	t.Helper()
	p := plan{Chromium: r.chromium, PatienceSeconds: 120, Screenshots: os.Getenv("ZKUC_SCREENSHOTS"), Visits: visits}
	planFile := testkit.Write(t, t.TempDir(), "plan.json", testkit.Must(json.Marshal(p)))
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), r.node, filepath.Join("testdata", "drive.js"), planFile)
	command.Env, command.Stderr = append(os.Environ(), "NODE_PATH="+r.modules), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &complaints)
	}
	testkit.NoError(t, json.Unmarshal(output, &sights))
	if len(sights) != len(visits) {
		t.Fatalf("%d visits gave %d sights", len(visits), len(sights))
	}
	return sights
}
