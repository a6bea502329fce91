package r1cs_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/determine"
	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
)

// Elimination must lose no requirement: whatever advice a cheat changes, the rows either refuse
// it or still give the true outputs.
func TestRandomProgramsStaySoundAsRows(t *testing.T) {
	refused := 0
	for seed := range uint64(120) {
		source, inputs := irtest.Program(seed, 25)
		w, random := testkit.Must(source.Run(inputs)), rand.New(rand.NewPCG(seed, 0))
		c := testkit.Must(gates.Lower(source, gates.Options{Challenge: seed%2 == 0}))
		testkit.NoError(t, determine.Check(c))
		system := r1cs.Build(c)
		check := func(s *gates.Solution) error {
			s.Finish(field.Random())
			return system.Check(s.Pick(system.Gates))
		}
		testkit.NoError(t, check(testkit.Must(c.Solve(w))))
		for range 40 {
			target := gates.Wire(random.IntN(len(c.Gates)))
			if !c.Gates[target].Kind.IsAdvice() {
				continue
			}
			cheat := c.SolveTampered(w, func(at gates.Wire, honest field.Element) field.Element {
				delta := field.Int(1 - 2*random.Int64N(2))
				if at == target {
					honest.Add(&honest, &delta)
				}
				return honest
			})
			if check(cheat) != nil {
				refused++
			} else if !slices.Equal(cheat.Pick(c.Public), w.Public()) {
				t.Fatalf("seed %d: the rows accept false outputs after a change to wire %d", seed, target)
			}
		}
		checkCommitted(t, system)
	}
	if refused < 500 {
		t.Errorf("only %d cheats were refused, so the test tries too few", refused)
	}
}

// A wire that shares a row with the challenge and is not committed could be chosen after it.
func checkCommitted(t *testing.T, s *r1cs.System) {
	t.Helper()
	for _, row := range s.Rows {
		terms := slices.Concat(row.A, row.B, row.C)
		if s.Challenge == 0 || !slices.ContainsFunc(terms, func(x gates.Term) bool { return int(x.Wire) >= s.Challenge }) {
			continue
		}
		for _, x := range terms {
			if _, committed := slices.BinarySearch(s.Committed, int(x.Wire)); int(x.Wire) > s.Public && int(x.Wire) < s.Challenge && !committed {
				t.Fatalf("wire %d is not committed", x.Wire)
			}
		}
	}
}
