// Package keyless is ledger version 2: a Pedersen commitment for each row, and whole rounds proved by
// sumcheck, with no keys. docs/protocol.md specifies it.
package keyless

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/cores"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// CircuitVersion is that of this ledger version's circuits, and tells its genesis from version 1's.
const CircuitVersion = 2

// Point is a commitment as the ledger holds it. It is parsed only when a proof is checked.
type Point = [32]byte

// Scheme implements ledger.Scheme.
type Scheme struct {
	*Circuits
	Ledger *ledger.Ledger
	// standings holds what each checked round established, beyond its outcome.
	standings map[*ledger.Outcome]*standing
}

func checkSpec(spec *models.Spec) error {
	const advice = "needs a project with keys; compile the spec with `--circuit unlearn`, set it up, and start with `zkuc trainer init --keys`"
	switch {
	case spec.Protocol.Federated:
		return fmt.Errorf("spec %q: federation %s", spec.Name, advice)
	case spec.Detection.Threshold > 0:
		return fmt.Errorf("spec %q: detection %s", spec.Name, advice)
	}
	return nil
}

// compileAll shows that rounds can be proved under a spec.
func compileAll(spec *models.Spec) (*Circuits, error) {
	l, err := models.New(spec, models.Options{CircuitVersion: CircuitVersion})
	if err != nil {
		return nil, err
	}
	c, err := NewCircuits(l)
	if err != nil {
		return nil, err
	}
	for _, name := range Names {
		if _, err := c.Compiled(name); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Genesis returns what the spec decides of a genesis, if every circuit of it compiles.
func Genesis(spec *models.Spec) (*ledger.Genesis, error) {
	if _, err := compileAll(spec); err != nil {
		return nil, err
	}
	return &ledger.Genesis{Spec: spec.Text(), CircuitVersion: CircuitVersion}, nil
}

// Open compiles nothing until a proof needs it.
func Open(l *ledger.Ledger) (*Scheme, error) {
	if g := l.Genesis; g.System != 0 || g.Bits || len(g.Keys) > 0 {
		return nil, errors.New("names keys or a proof system, and a ledger of version 2 has neither")
	}
	c, err := NewCircuits(l.Learner)
	return &Scheme{Circuits: c, Ledger: l, standings: map[*ledger.Outcome]*standing{}}, err
}

// Of returns the scheme of a ledger that is known to be of this version.
func Of(l *ledger.Ledger) *Scheme { return l.Scheme.(*Scheme) }

// System is the target's name.
func (*Scheme) System() string { return "sumcheck" }

// Keys is empty.
func (*Scheme) Keys() []backend.VerifyingKey { return nil }

func digest(tag string, points []Point) field.Element {
	return domain.Element(tag, codec.Encode(func(c *codec.Codec) { describePoints(c, &points) }))
}

func describePoints(c *codec.Codec, points *[]Point) {
	codec.List(c, points, func(p *Point) { c.Fixed(p[:]) })
}

// Blinder follows from a seed that is drawn at random, and is deleted with what it hides.
func Blinder(seed []byte, position int) field.Element {
	return domain.Element("zkuc/blinder/1", seed, domain.Number(position))
}

// Each calls work for 0 to n-1 on all cores, until one fails. It returns the error of the lowest that does.
func Each(n int, work func(i int) error) error {
	errs := make([]error, n)
	run := func(i, _ int) bool {
		errs[i] = work(i)
		return errs[i] == nil
	}
	cores.Split(n, 1, func() func(int, int) bool { return run })
	return cmp.Or(errs...)
}

func parsePoints(points []Point) ([]sumcheck.Commitment, error) {
	parsed := make([]sumcheck.Commitment, len(points))
	return parsed, Each(len(points), func(i int) (err error) {
		if parsed[i], err = sumcheck.ParseCommitment(points[i][:]); err != nil {
			return fmt.Errorf("a commitment %w", err)
		}
		return nil
	})
}
