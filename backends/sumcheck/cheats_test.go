package sumcheck

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// bumpWire adds 1 to a wire of the last instance. The wires after it follow.
func bumpWire(c *Circuit, target gates.Wire) *liar {
	const steps = 2
	return liarFor(testkit.Must(c.solve(layerJob(1, steps), tampering{wire: func(instance int) gates.Tamper {
		return func(w gates.Wire, honest fr.Element) fr.Element {
			if instance == steps-1 && w == target {
				return add(honest, one)
			}
			return honest
		}
	}})))
}

// feeding returns the nearest gate of a kind that an output is computed from.
func feeding(c *Circuit, output string, kind gates.Kind) gates.Wire {
	isOutput := func(g gates.Gate) bool { return g.Kind == gates.Copy && c.op(g.Op).Name == output }
	copied := gates.Wire(slices.IndexFunc(c.lowered.Gates, isOutput))
	nearest := []gates.Wire{copied, c.lowered.Gates[copied].A}
	for c.lowered.Gates[nearest[0]].Kind != kind {
		nearest = append(nearest[1:], c.lowered.Gates[nearest[0]].Operands()...)
	}
	return nearest[0]
}

func wrongProduct(c *Circuit) *liar { return bumpWire(c, feeding(c, "total", gates.Product)) }

func wrongSum(c *Circuit) *liar { return bumpWire(c, feeding(c, "mass", gates.Copy)) }

func wrongEntry(c *Circuit, output string) *liar { return bumpWire(c, feeding(c, output, gates.Entry)) }

// changedIncrement adds one step's increment to a carried input so many times, in place of once.
func changedIncrement(c *Circuit, name string, step int, times int64) *liar {
	job := layerJob(1, 2)
	return liarFor(testkit.Must(c.solve(job, tampering{carry: func(instance int, before, after ir.Vector) ir.Vector {
		if instance != step || before.Len() != joined(job.Rows[name]).Len() {
			return after
		}
		changed := before.Clone()
		for i := range changed.Small {
			changed.Small[i] += times * (after.Small[i] - before.Small[i])
		}
		return changed
	}})))
}

// twoBytes claims that two bytes add up to 256 + 7, with a first byte of 256.
func twoBytes() *honest {
	b := frontend.New("bytes")
	b.Output("sum", b.Secret("bytes", frontend.Unsigned(8), 2).Sum(0))
	c := testkit.Must(Compile(testkit.Must(b.Compile()), Options{}))
	job := Job{Runs: []int{1}, Inputs: []map[string]ir.Vector{{"bytes": {Small: []int64{255, 7}}}}}
	w := testkit.Must(c.solve(job, tampering{wire: func(int) gates.Tamper {
		return func(_ gates.Wire, honest fr.Element) fr.Element {
			if honest == field.Int(255) {
				return field.Int(256)
			}
			return honest
		}
	}}))
	return testkit.Must(newProver([]*Witness{w}))
}

func limbOutOfRange() *liar { return newLiar(twoBytes()) }

// countsThatAreNoBits makes the two products equal. A count of -1 turns an entry's factor into minus
// that of the entry two higher, so 254 and 5 stand for 256 and 7.
func countsThatAreNoBits() *liar {
	p := twoBytes()
	clear(p.counts[0].Small)
	p.counts[0].Small[254], p.counts[0].Small[5] = -1, -1
	return newLiar(p)
}

func falseCount(c *Circuit) *liar {
	p := testkit.Must(newProver([]*Witness{testkit.Must(c.Solve(layerJob(1, 2)))}))
	p.counts[0].Small[3] ^= 1
	return newLiar(p)
}

// livePaddingCell publishes a commitment that holds a value beyond the row's width.
func livePaddingCell() *liar {
	b := frontend.New("copy")
	b.Publish("copy", b.Committed("row", frontend.Field(), "any element will do", 1, 5).Slice(1, 0, 3))
	c := testkit.Must(Compile(testkit.Must(b.Compile()), Options{}))
	row := Commit(ir.Vector{Small: []int64{1, 2, 3, 4, 5}}, field.Random())
	w := testkit.Must(c.Solve(Job{Runs: []int{1}, Rows: map[string][]Row{"row": {row}}}))
	w.Output("copy")[0] = Commit(ir.Vector{Small: []int64{1, 2, 3, 9}}, field.Random())
	w.statement.Outputs["copy"][0] = w.Output("copy")[0].Commitment
	return liarFor(w)
}

// otherRow trains on one row, and names another in the statement. It can open both.
func otherRow(c *Circuit) *liar {
	w := testkit.Must(c.Solve(layerJob(1, 2)))
	other := layerJob(2, 2).Rows["rows"][3]
	w.statement.Inputs["rows"][3] = other.Commitment
	w.ports[c.ports()[0].op][3] = other
	return liarFor(w)
}

// unknownRow names a commitment that it cannot open, for a row that no constraint reads.
func unknownRow() *liar {
	b := frontend.New("first")
	b.Output("first", b.Committed("rows", frontend.Field(), "any element will do", 2, 1).Slice(0, 0, 1))
	c := testkit.Must(Compile(testkit.Must(b.Compile()), Options{}))
	rows := randomRows(rand.New(rand.NewPCG(1, 1)), 3, 1, 1, 1<<40)
	rows[1].Commitment = rows[2].Commitment
	return liarFor(testkit.Must(c.Solve(Job{Runs: []int{1}, Rows: map[string][]Row{"rows": rows[:2]}})))
}

func TestCheatingProversAreRefused(t *testing.T) {
	c := layer(t, 2)
	for name, l := range map[string]*liar{
		"a wrong product":              wrongProduct(c),
		"a wrong sum":                  wrongSum(c),
		"a limb out of range":          limbOutOfRange(),
		"a false count":                falseCount(c),
		"counts that are no bits":      countsThatAreNoBits(),
		"a wrong matrix entry":         wrongEntry(c, "left"),
		"a skipped increment":          changedIncrement(c, "weights", 0, 0),
		"a doubled increment":          changedIncrement(c, "weights", 1, 2),
		"a skipped increment of wires": changedIncrement(c, "count", 0, 0),
		"a doubled increment of wires": changedIncrement(c, "count", 1, 2),
		"a live padding cell":          livePaddingCell(),
		"another row":                  otherRow(c),
		"a row that it cannot open":    unknownRow(),
	} {
		v := &verifier{layout: l.layout, transcript: transcript.Writer(), prover: l}
		if err := v.run(testContext); !errors.Is(err, errRefused) {
			t.Errorf("%s: its own run gives %v", name, err)
		}
		refused(t, name, Verify(testContext, v.transcript.Proof(), l.parts[0].Statement))
	}
}

// extraStep runs the increment's sumcheck over four steps, for a statement of three.
type extraStep struct {
	*honest
	longer *honest
}

func (p extraStep) product(part *part, m *product, w productWeights) sumProver {
	if m != &part.Circuit.matrices[0].product || slices.ContainsFunc(w.instances, func(e fr.Element) bool { return e != w.instances[0] }) {
		return p.honest.product(part, m, w)
	}
	w.instances = append(w.instances, w.instances[0])
	return p.longer.product(p.longer.parts[0], m, w)
}

func TestAPaddingStepAddsNothing(t *testing.T) {
	c, job := layer(t, 4), layerJob(1, 4)
	longer := solved(t, c, job)
	job.Runs, job.Inputs, job.Rows["rows"] = []int{3}, job.Inputs[:3], job.Rows["rows"][:6]
	w := solved(t, c, job)
	copy(w.Output("weights"), longer.Output("weights"))
	w.statement.Outputs["weights"] = longer.statement.Outputs["weights"]

	p := extraStep{honest: testkit.Must(newProver([]*Witness{w})), longer: testkit.Must(newProver([]*Witness{longer}))}
	if err := attempt(p.layout, p, nil); !errors.Is(err, errRefused) {
		t.Errorf("a fourth increment gives %v", err)
	}
	// The cheat is a real one: only the factors' claims give it away.
	testkit.NoError(t, attempt(p.layout, p, func(c check) bool { return c.name != "increment: left" && c.name != "increment: right" }))
}

// Each variable is changed alone, with all that follows from it.
func TestNoAdviceCanBeChanged(t *testing.T) {
	c := layer(t, 2)
	tried := map[ir.Value]bool{}
	for _, w := range c.advice {
		if g := c.lowered.Gates[w]; !tried[g.Op] && g.Kind != gates.Input && g.Kind != gates.Reciprocal {
			tried[g.Op] = true
			if len(bumpWire(c, w).failures()) == 0 {
				t.Errorf("wire %d of %s can be changed", w, c.op(g.Op).Kind)
			}
		}
	}
}
