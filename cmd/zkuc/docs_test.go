package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/internal/testkit"
)

var (
	fenced   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```")
	fileName = regexp.MustCompile(`^# (\S+\.yaml)\n`)
	call     = regexp.MustCompile(`(?m)(?:^\s*|&& )zkuc ([^&>#\n]*)`)
	word     = regexp.MustCompile(`"[^"]*"|\S+`)
	link     = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
)

func pages() []string {
	return append(testkit.Must(filepath.Glob(testkit.Root("docs", "*.md"))), testkit.Root("README.md"))
}

// parses requires that each zkuc command in a text exists, and accepts its flags and arguments.
func parses(t *testing.T, where, text string) {
	t.Helper()
	for _, m := range call.FindAllStringSubmatch(text, -1) {
		root := newRoot(new(console))
		root.InitDefaultCompletionCmd()
		command, rest, err := root.Find(word.FindAllString(m[1], -1))
		if err == nil {
			err = command.ParseFlags(rest)
		}
		if err == nil {
			err = errors.Join(command.ValidateArgs(command.Flags().Args()), command.ValidateRequiredFlags())
		}
		if err != nil {
			t.Errorf("%s: zkuc %s: %v", where, m[1], err)
		}
	}
}

func TestEveryCommandHasHelpWithExamplesThatParse(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		if command.Short == "" || !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s has no example of its own", command.CommandPath())
		}
		parses(t, command.CommandPath(), command.Example)
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	visit(newRoot(new(console)))
}

// A page's sh blocks run in order in an empty folder that has the examples, after its yaml blocks
// that start with a file's name are saved there. Other blocks need a network or minutes, and are parsed.
func TestTheManualsCommandsRun(t *testing.T) {
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir, text, script := t.TempDir(), string(testkit.Must(os.ReadFile(page))), ""
			for _, m := range link.FindAllStringSubmatch(text, -1) {
				testkit.Must(os.Stat(filepath.Join(filepath.Dir(page), m[1])))
			}
			for _, block := range fenced.FindAllStringSubmatch(text, -1) {
				parses(t, page, block[2])
				if name := fileName.FindStringSubmatch(block[2]); name != nil {
					testkit.Write(t, dir, name[1], []byte(block[2]))
				} else if block[1] == "sh" {
					script += strings.ReplaceAll(block[2], "go run ./cmd/zkuc", "zkuc")
				}
			}
			if strings.Contains(script, "snarkjs ") {
				testkit.Tool(t, "snarkjs")
			}
			if strings.Contains(script, "powers.ptau") {
				testkit.Write(t, dir, "powers.ptau", testkit.Powers(10, 0).Bytes())
			}
			testkit.NoError(t, os.CopyFS(filepath.Join(dir, "examples", "data"), os.DirFS(testkit.Root("examples", "data"))))
			command := exec.CommandContext(t.Context(), testkit.Tool(t, "sh"), "-exc", script)
			command.Dir, command.Env = dir, append(os.Environ(), "HOME="+dir, "TMPDIR="+dir)
			if output, err := command.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}
