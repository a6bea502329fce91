package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"golang.org/x/term"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/verdict"
)

// console sends results to standard output, and warnings and progress to standard error. Only a
// format or a text.Lines can break a line, so no user's text can pass for output of zkuc's own.
type console struct {
	json, verbose bool
	terminal      bool
	// started is set once the command line is accepted, and answered once the JSON is out.
	started, answered bool

	mutex sync.Mutex
	stage *stage
}

type stage struct {
	name        string
	began, told time.Time
	// first and firstAt leave work that was resumed, and the loading of keys, out of the estimate.
	first       int
	firstAt     time.Time
	done, total int
}

func newConsole() *console { return &console{terminal: term.IsTerminal(int(os.Stderr.Fd()))} }

func (c *console) write(w io.Writer, s string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.terminal && c.stage != nil {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
	fmt.Fprint(w, text.PrintableLines(s))
}

// say prints for people, and nothing with --json. Only an argument of type text.Lines can break a line.
func (c *console) say(format string, args ...any) {
	c.endStage()
	if !c.json {
		c.write(os.Stdout, text.Sprintf(format, args...))
	}
}

// note prints a message of any number of lines. All but the first are marked as its continuation.
func (c *console) note(message string) {
	lines := strings.Split(strings.TrimRight(message, "\n"), "\n")
	c.write(os.Stderr, strings.Join(lines, "\n| ")+"\n")
}

// log prints a message as one line.
func (c *console) log(message string) { c.write(os.Stderr, text.Printable(message)+"\n") }

func (c *console) warn(format string, args ...any) {
	c.write(os.Stderr, "warning: "+text.Sprintf(format, args...)+"\n")
}

func (c *console) table(rows [][]string) {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, max(len(rows[0]), len(row)))
		for i, cell := range row {
			cells[i] = text.Printable(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	_ = w.Flush() // a builder never fails
	for line := range strings.Lines(out.String()) {
		c.say("%s\n", strings.TrimRight(line, " \n"))
	}
}

// result prints the command's one JSON object, if that was asked for.
func result[T any](c *console, value T) error {
	if c.endStage(); !c.json {
		return nil
	}
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	c.answered = true
	_, err = os.Stdout.Write(append(text.PrintableJSON(data), '\n'))
	return err
}

// outcome starts the JSON of a command that checks something.
type outcome struct {
	Valid bool   `json:"valid"`
	Error string `json:"error,omitempty"`
}

func outcomeOf(err error) outcome {
	if err != nil {
		return outcome{Error: err.Error()}
	}
	return outcome{Valid: true}
}

// isVerdict reports whether a check came to a result, for better or worse.
func isVerdict(err error) bool { return err == nil || errors.Is(err, verdict.ErrInvalid) }

func (c *console) fail(err error, arguments []string) {
	c.log("zkuc: " + text.ErrorLine(err))
	// The flags may not have been parsed.
	if c.json = c.json || slices.Contains(arguments, "--json"); !c.answered {
		_ = result(c, outcomeOf(err)) // the status already says that it failed
	}
}

const redrawInterval = 250 * time.Millisecond

// begin announces long work, and returns what hears its progress. In a pipe it is silent.
func (c *console) begin(name string) func(done, total int) {
	c.endStage()
	s := &stage{name: text.Printable(name), began: time.Now()}
	c.mutex.Lock()
	c.stage = s
	c.mutex.Unlock()
	if c.terminal {
		go c.animate(s)
	} else if c.verbose {
		c.log(name)
	}
	return func(done, total int) {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		if s.done, s.total = done, total; s.firstAt.IsZero() || time.Since(s.firstAt) < time.Duration(done-s.first)*5*time.Millisecond && done < total/2 {
			s.first, s.firstAt = done, time.Now()
		}
		if c.verbose && !c.terminal && (done == total || time.Since(s.told) > time.Second) {
			s.told = time.Now()
			fmt.Fprintln(os.Stderr, s)
		}
	}
}

func (s *stage) String() string {
	if s.total == 0 {
		return fmt.Sprintf("%s: %s", s.name, time.Since(s.began).Round(time.Second))
	}
	line := fmt.Sprintf("%s: %d of %d", s.name, s.done, s.total)
	if s.done > s.first && s.done < s.total {
		left := time.Since(s.firstAt) / time.Duration(s.done-s.first) * time.Duration(s.total-s.done)
		line += fmt.Sprintf(", about %s left", left.Round(time.Second))
	}
	return line
}

func (c *console) animate(s *stage) {
	for current := true; current; {
		time.Sleep(redrawInterval)
		c.mutex.Lock()
		if current = c.stage == s; current {
			fmt.Fprintf(os.Stderr, "\r\x1b[K%s", s)
		}
		c.mutex.Unlock()
	}
}

func (c *console) endStage() {
	c.write(io.Discard, "")
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.stage = nil
}

func seconds(since time.Time) float64 { return time.Since(since).Seconds() }
