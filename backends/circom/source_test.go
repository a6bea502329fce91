package circom_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

func readFile(dir, name string) []byte { return testkit.Must(os.ReadFile(filepath.Join(dir, name))) }

// Without this flag, node spends half of a short run on optimising circom's WebAssembly.
const optimiseLate = "--wasm-tiering-budget=100000000"

// compile runs the real circom, and returns the folder of its output.
func compile(t *testing.T, source string, flags ...string) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, "c.circom", []byte(source))
	command := []string{optimiseLate, testkit.Tool(t, "circom2"), "c.circom", "--r1cs", "--wasm"}
	output := testkit.Run(t, dir, "node", append(command, flags...)...)
	if strings.Contains(strings.ToLower(output), "warning") {
		t.Errorf("circom warns:\n%.2000s", output)
	}
	return dir
}

func calculate(t *testing.T, dir string, input []byte) ([]ir.Element, error) {
	t.Helper()
	testkit.Write(t, dir, "input.json", input)
	if _, err := testkit.Try(t, dir, "node", "c_js/generate_witness.js", "c_js/c.wasm", "input.json", "c.wtns"); err != nil {
		return nil, err
	}
	return r1csexport.ParseWtns(readFile(dir, "c.wtns"))
}

// agrees holds circom's own witness and constraints to ours.
func agrees(t *testing.T, w *ir.Witness, flags ...string) (dir string) {
	t.Helper()
	dir = compile(t, circom.Source(w.Circuit()), append(flags, "--O2")...)
	wires, err := calculate(t, dir, testkit.Must(circom.InputJSON(w)))
	testkit.NoError(t, err)
	theirs, ours := testkit.Must(r1csexport.ParseR1CS(readFile(dir, "c.r1cs"))), testkit.Must(r1csexport.Compile(w.Circuit()))
	testkit.NoError(t, theirs.Check(wires))
	if !slices.Equal(wires[1:1+theirs.PublicInputs()], w.Public()) {
		t.Error("circom's witness has other public signals")
	}
	// Fewer would mean that a constraint is missing.
	if ratio := float64(theirs.Constraints()) / float64(ours.Constraints()); ratio > 1.1 || ratio < 0.99 && len(flags) > 0 {
		t.Errorf("circom has %d constraints, and our R1CS %d", theirs.Constraints(), ours.Constraints())
	}
	return dir
}

func learnerOf(kind testkit.Kind) (*models.Learner, []models.Row, models.Opening) {
	l := testkit.Must(models.New(testkit.Must(models.ParseSpec("spec", kind.Spec(testkit.Minibatches, kind.Masks()))), models.Options{}))
	rows := synthetic.Rows(l.Spec(), 4, 1)
	rows[1].Masks = map[string][]bool{"feature": {false, true, true}}
	return l, rows, models.Opening{Weights: testkit.Must(l.Train(rows, l.Spec().Schedule(4, 0), nil)).Weights, Blinder: frontend.NewBlinder()}
}

func stepAgrees(t *testing.T, kind testkit.Kind) {
	t.Helper()
	l, rows, weights := learnerOf(kind)
	inputs, _, err := l.StepInputs(rows, weights)
	testkit.NoError(t, err)
	c := testkit.Must(l.StepCircuit())
	agrees(t, testkit.Must(c.Run(inputs)), "--inspect")
	if source := circom.Source(c); !strings.Contains(source, "signal input x_colour[8]") || strings.Contains(source, "include") {
		t.Error("the source lacks the spec's names, or is not self-contained")
	}
}

func TestALinearStepCompilesWithoutWarningsAndAgrees(t *testing.T) {
	t.Parallel()
	stepAgrees(t, testkit.Kinds[0])
}

// Each case replaces one <-- by a lie. The witness generator evaluates every constraint, and must stop.
func TestEveryHintInTheTemplatesIsConstrained(t *testing.T) {
	t.Parallel()
	b := frontend.New("hints")
	x, f := b.Secret("x", frontend.Fixed(8, 0), 2), b.Secret("f", frontend.Field())
	b.Output("quotient", x.Div(b.Secret("d", frontend.Between(1, 5, 0)), 0))
	b.Output("zero", x.IsZero())
	b.Output("soft", x.Softmax())
	b.Output("inverse", f.Inverse("f is not zero"))
	b.Output("bits", f.Bits(254))
	w := testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"x": field.Ints(-7, 2), "d": field.Ints(3), "f": field.Ints(5)}))
	source := circom.Source(w.Circuit())
	lies := [][2]string{
		{"out[i] <-- (in >> i) & 1;", "out[i] <-- i == 0 ? in : 0;"},
		{"out[i] <-- (in >> i) & 1;", "out[i] <-- 0;"},
		{"inverse <-- in != 0 ? 1 / in : 0;", "inverse <-- 0;"},
		{"out <-- in != 0 ? 1 / in : 0;", "out <-- 1;"},
		{"+ least;", "+ least + 1;"},
		{"+ least;", "+ least - 1;"},
		{"largest <-- best;", "largest <-- best + 1;"},
		{"largest <-- best;", "largest <-- in[0];"},
		{"out[1] <-- in >> 127;", "out[1] <-- (-1) >> 127;"}, // the halves of 5 + p
	}
	if hints := strings.Count(source, "<--"); hints != 6 {
		t.Fatalf("the templates have %d hints, and this test knows 6", hints)
	}
	for _, lie := range append(lies, [2]string{"<--", "<--"}) {
		_, err := calculate(t, compile(t, strings.Replace(source, lie[0], lie[1], 1)), testkit.Must(circom.InputJSON(w)))
		if honest := lie[0] == lie[1]; (err == nil) != honest {
			t.Errorf("with %q: %v", lie[1], err)
		}
	}
}

func TestAUsersTextStaysText(t *testing.T) {
	t.Parallel()
	const evil = "x */ signal input evil; /*\nsignal input worse; // é"
	b := frontend.New(evil)
	b.Part(evil)
	x := b.Public("signal", frontend.Unsigned(4)).Require(frontend.Unsigned(3), evil)
	x.RequireEqual(b.Secret("Bits", frontend.Field()), evil)
	b.Output("main", x.Mul(x))
	dir := agrees(t, testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"signal": field.Ints(5), "Bits": field.Ints(5)})))
	if source := string(readFile(dir, "c.circom")); strings.Contains(source, "*/ signal") || strings.Contains(source, "\nsignal input worse") {
		t.Errorf("the text escaped from its comment:\n%s", source)
	}
}
