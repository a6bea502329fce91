package sumcheck

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

var testContext = []byte("a test")

func compiled(t testing.TB, source *ir.Circuit) *Circuit {
	t.Helper()
	c, err := Compile(source, Options{})
	testkit.NoError(t, err)
	return c
}

func proved(t testing.TB, witnesses ...*Witness) []byte {
	t.Helper()
	proof, err := Prove(testContext, witnesses...)
	testkit.NoError(t, err)
	return proof
}

func refused(t testing.TB, what string, err error) {
	t.Helper()
	if !errors.Is(err, ErrInvalid) {
		t.Errorf("%s: the verifier says %v", what, err)
	}
}

// layer is a small training step with every kind of relation: committed rows, a carried matrix that is
// read both ways, a carried value in wires, range checks, and outputs of both kinds.
func layer(t testing.TB, steps int) *Circuit {
	t.Helper()
	const basis = "the test"
	b, small := frontend.New("layer"), frontend.Fixed(5, 0)
	rows := b.Committed("rows", frontend.Unsigned(4), basis, 2, 3)
	weights := b.Carried("weights", frontend.Fixed(20, 0), basis, 3, 3)
	count := b.Carried("count", frontend.Fixed(20, 0), basis, 1, 2)
	mixer := b.Secret("mixer", small, 2, 3)
	gain := b.Public("gain", frontend.Unsigned(3))
	signal := rows.MatMul(weights.T()).Mul(mixer).Add(mixer.MatMul(weights)).Saturate(small)
	b.Carry(weights, signal.T().MatMul(rows), steps)
	b.Carry(count, signal.Slice(0, 0, 1).Slice(1, 0, 2).Mul(gain), steps)
	b.Publish("signal", signal)
	b.Output("total", count.Mul(gain).Sum(1))
	b.Output("mass", rows.Sum(1))
	b.Output("left", weights.MatMul(mixer.T()).Sum(1))
	b.Output("right", rows.MatMul(weights).Sum(1))
	return compiled(t, testkit.Must(b.Compile()))
}

func randomInts(random *rand.Rand, n int, lo, hi int64) ir.Vector {
	v := ir.Vector{Small: make([]int64, n)}
	for i := range v.Small {
		v.Small[i] = lo + random.Int64N(hi-lo+1)
	}
	return v
}

func randomRows(random *rand.Rand, rows, width int, lo, hi int64) (all []Row) {
	for range rows {
		all = append(all, Commit(randomInts(random, width, lo, hi), field.Random()))
	}
	return all
}

func layerJob(seed uint64, runs ...int) Job {
	random := rand.New(rand.NewPCG(seed, 0))
	job := Job{Runs: runs, Rows: map[string][]Row{
		"rows":    randomRows(random, 2*total(runs), 3, 1, 15),
		"weights": randomRows(random, 3*len(runs), 3, -2, 2),
		"count":   randomRows(random, len(runs), 2, -9, 9),
	}}
	for range total(runs) {
		job.Inputs = append(job.Inputs, map[string]ir.Vector{"mixer": randomInts(random, 6, 1, 15), "gain": randomInts(random, 1, 1, 7)})
	}
	return job
}

func solved(t testing.TB, c *Circuit, job Job) *Witness {
	t.Helper()
	w, err := c.Solve(job)
	testkit.NoError(t, err)
	return w
}

func TestAnyNumberOfInstancesAndRunsIsProved(t *testing.T) {
	c := layer(t, 9)
	if s := c.Stats(); s.MatrixProducts != 5 || !slices.Equal(s.CarriedAsWires, []string{"count"}) {
		t.Fatalf("the circuit has %+v", s)
	}
	testkit.NoError(t, c.Determined())
	for _, runs := range [][]int{{1}, {2}, {3}, {8}, {9}, {2, 1, 4}} {
		w := solved(t, c, layerJob(1, runs...))
		testkit.NoError(t, Verify(testContext, proved(t, w), w.Statement()))
	}
}

// The interpreter runs each instance alone here, so it shares nothing with the solver.
func TestOutputsOpenToWhatTheInterpreterComputes(t *testing.T) {
	c, job := layer(t, 3), layerJob(2, 3)
	w, source := solved(t, c, job), c.lowered.Source
	state := ir.Inputs{"weights": joined(job.Rows["weights"]).Elements(), "count": joined(job.Rows["count"]).Elements()}
	var public, signals []ir.Element
	for i, inputs := range job.Inputs {
		state["rows"], state["mixer"], state["gain"] = joined(job.Rows["rows"][2*i:][:2]).Elements(), inputs["mixer"].Elements(), inputs["gain"].Elements()
		witness := testkit.Must(source.Run(maps.Clone(state)))
		public = append(public, witness.Public()...)
		for v, op := range source.Ops() {
			if op.Kind == ir.Carry {
				state[source.Ops()[op.Args[0]].Name] = witness.Value(ir.Value(v))
			}
			if op.Kind == ir.Publish {
				signals = append(signals, witness.Value(ir.Value(v))...)
			}
		}
	}
	for name, want := range map[string][]ir.Element{"weights": state["weights"], "count": state["count"], "signal": signals} {
		if !slices.Equal(joined(w.Output(name)).Elements(), want) {
			t.Errorf("%s is not the interpreter's", name)
		}
		for i, row := range w.Output(name) {
			if Commit(row.Values, row.Blinder).Commitment != w.Statement().Outputs[name][i] {
				t.Errorf("row %d of %s does not open its commitment", i, name)
			}
		}
	}
	if !slices.Equal(w.Statement().Public, public) {
		t.Error("the public signals are not the interpreter's")
	}
}

func TestStatementsShareOneProof(t *testing.T) {
	source, inputs := irtest.Program(3, 10)
	first, second := solved(t, layer(t, 3), layerJob(1, 3)), solved(t, compiled(t, source), jobOf(source, inputs))
	proof := proved(t, first, second)
	testkit.NoError(t, Verify(testContext, proof, first.Statement(), second.Statement()))
	refused(t, "the other order", Verify(testContext, proof, second.Statement(), first.Statement()))
	refused(t, "one alone", Verify(testContext, proof, first.Statement()))
}

func agreesWithTheInterpreter(t *testing.T, source *ir.Circuit, witness *ir.Witness, options Options) {
	t.Helper()
	c := testkit.Must(Compile(source, options))
	proof, err := c.Prove(testContext, witness)
	testkit.NoError(t, err)
	testkit.NoError(t, c.Verify(testContext, proof, witness.Public()))
	refused(t, "another signal", c.Verify(testContext, proof, testkit.Bumped(witness.Public(), len(witness.Public())-1)))
}

func TestRandomCircuitsAgreeWithTheInterpreter(t *testing.T) {
	for seed := range uint64(8) {
		source, inputs := irtest.Program(seed, 25)
		agreesWithTheInterpreter(t, source, testkit.Must(source.Run(inputs)), Options{Bits: seed%4 == 3})
	}
}

// jobOf is one instance on the interpreter's inputs.
func jobOf(source *ir.Circuit, inputs ir.Inputs) Job {
	job := Job{Runs: []int{1}, Inputs: []map[string]ir.Vector{{}}, Rows: map[string][]Row{}}
	for _, op := range source.Ops() {
		switch op.Kind {
		case ir.Input:
			job.Inputs[0][op.Name] = ir.Vector{Wide: inputs[op.Name]}
		case ir.Committed, ir.Carried:
			for row := range slices.Chunk(inputs[op.Name], op.Type.Len/op.Rows) {
				job.Rows[op.Name] = append(job.Rows[op.Name], Commit(ir.Vector{Wide: row}, field.Random()))
			}
		}
	}
	return job
}

func TestValuesBeyondMachineIntegersAreProved(t *testing.T) {
	const wanted = 5
	done := 0
	for seed := uint64(0); done < wanted && seed < 200; seed++ {
		edges := irtest.NewEdges(seed, 25)
		inputs := edges.Inputs()
		witness, unsatisfied := edges.Circuit.Run(inputs)
		c, err := Compile(edges.Circuit, Options{})
		if unsatisfied != nil || err != nil {
			continue
		}
		w, err := c.Solve(jobOf(edges.Circuit, inputs))
		if errors.Is(err, ir.ErrUnsatisfied) { // the interpreter does not hold a start to its narrower interval
			continue
		}
		testkit.NoError(t, err)
		statement := w.Statement()
		statement.Public = witness.Public()
		testkit.NoError(t, Verify(testContext, proved(t, w), statement))
		done++
	}
	if done < wanted {
		t.Errorf("only %d circuits were satisfied", done)
	}
}

func TestSpecialShapesAreProved(t *testing.T) {
	const copied = "%0 = input name=\"x\" : 1 field\n%1 = output %0 name=\"y\" : 1 field"
	for text, inputs := range map[string]ir.Inputs{
		copied:          {"x": field.Ints(5)}, // no product, no lookup, and no advice
		irtest.Halves:   {"x": field.Ints(-5)},
		irtest.Matrices: {"a": field.Powers(field.Int(-3), 256)},
	} {
		source := irtest.Parse(text)
		agreesWithTheInterpreter(t, source, testkit.Must(source.Run(inputs)), Options{})
	}
}

func TestManyInstancesWithoutAProductAreProved(t *testing.T) {
	b := frontend.New("sums")
	b.Publish("sums", b.Committed("rows", frontend.Field(), "any element will do", 1, 2).Sum(1).Reshape(1, 1))
	rows := randomRows(rand.New(rand.NewPCG(1, 1)), 3, 2, -9, 9)
	w := solved(t, compiled(t, testkit.Must(b.Compile())), Job{Runs: []int{3}, Rows: map[string][]Row{"rows": rows}})
	testkit.NoError(t, Verify(testContext, proved(t, w), w.Statement()))
}
