// Package memory tells how large this process may grow, so that work which cannot fit is refused
// before it starts.
package memory

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// Variable names the setting that takes the place of what the system reports.
const Variable = "ZKUC_MEMORY"

// Bytes prints in the unit that suits it.
type Bytes int64

// Units.
const (
	KiB Bytes = 1 << 10
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30

	unlimited Bytes = math.MaxInt64
	// noteworthy is the least need that a user hears of.
	noteworthy = 512 * MiB
)

func (b Bytes) String() string {
	if b < GiB {
		return fmt.Sprintf("%d MiB", b/MiB)
	}
	return fmt.Sprintf("%.1f GiB", float64(b)/float64(GiB))
}

// ceiling is the size that the process may reach, what it holds already included.
type ceiling struct {
	size Bytes
	// source completes "only 2 GiB is ...". It is empty if no ceiling is known.
	source string
}

var unknown = ceiling{size: unlimited}

func (c ceiling) lower(size Bytes, source string) ceiling {
	if size < c.size {
		return ceiling{max(size, 0), source}
	}
	return c
}

var amount = regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) ?([mg])(?:i?b)?$`)

func currentCeiling() (ceiling, error) {
	setting := strings.ToLower(strings.TrimSpace(os.Getenv(Variable)))
	switch setting {
	case "":
		return linuxCeiling(os.DirFS("/")), nil
	case "unlimited":
		return ceiling{unlimited, "allowed by " + Variable}, nil
	}
	parts := amount.FindStringSubmatch(setting)
	if parts == nil {
		return unknown, fmt.Errorf("%s is %.40q; write a size such as 512MiB or 8GiB, or unlimited", Variable, setting)
	}
	number, _ := strconv.ParseFloat(parts[1], 64) // the pattern admits only numbers
	unit := map[string]Bytes{"m": MiB, "g": GiB}[parts[2]]
	return ceiling{Bytes(number * float64(unit)), "allowed by " + Variable}, nil
}

// Need is the estimated peak of the whole process during some work.
type Need struct {
	// Work is the subject of a sentence, such as "compiling the step circuit".
	Work string
	Peak Bytes
}

// Check refuses a need that is known not to fit. Otherwise it returns what to tell the user, which
// is nothing for a small need.
func (n Need) Check() (notice string, err error) {
	c, err := currentCeiling()
	if err != nil {
		return "", err
	}
	return n.against(c)
}

func (n Need) against(c ceiling) (notice string, err error) {
	estimate := fmt.Sprintf("%s needs about %s of memory", n.Work, n.Peak)
	switch {
	case n.Peak > c.size:
		return "", fmt.Errorf("%s, and only %s is %s; use a smaller table, batch or model, or more memory, "+
			"or set %s=unlimited to try anyway", estimate, c.size, c.source, Variable)
	case n.Peak < noteworthy:
		return "", nil
	case c == unknown:
		return fmt.Sprintf("%s; this system does not say how much is free, so zkuc goes on unless %s sets a limit",
			estimate, Variable), nil
	case c.size == unlimited:
		return estimate, nil
	}
	return fmt.Sprintf("%s, and %s is %s", estimate, c.size, c.source), nil
}
