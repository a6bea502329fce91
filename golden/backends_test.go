package golden_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/backend/signals"
	"github.com/zkuc/zkuc/internal/schedule"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// backend proves a witness, and returns what verifies that proof against public signals.
type backend func(t *testing.T, w *ir.Witness) func([]ir.Element) error

func onGnark(options gnark.Options) backend {
	return func(t *testing.T, w *ir.Witness) func([]ir.Element) error {
		t.Helper()
		c := testkit.Must(gnark.Compile(w.Circuit(), options))
		testkit.NoError(t, c.Determined())
		key := testkit.Must(c.SetupDev())
		proof := testkit.Must(key.Prove(w))
		return func(public []ir.Element) error { return key.VerifyingKey().Verify(proof, public) }
	}
}

func onZKey(t *testing.T, w *ir.Witness) func([]ir.Element) error {
	t.Helper()
	c := testkit.Must(r1csexport.Compile(w.Circuit()))
	key := testkit.Must(circom.ParseKey(testkit.Must(circom.SetupDev(c.R1CS()))))
	proof := testkit.Must(key.Prove(testkit.Must(c.Assign(w))))
	return func(public []ir.Element) error {
		return circom.Verify(testkit.Must(key.VerificationKeyJSON()), circom.Proof{Proof: proof.Proof, Public: signals.JSON(public)})
	}
}

var backends = []backend{
	onGnark(gnark.Options{}), onGnark(gnark.Options{System: gnark.PLONK}), onZKey,
	onGnark(gnark.Options{Bits: true}), onGnark(gnark.Options{System: gnark.PLONK, Bits: true}),
}

func provesExactly(t *testing.T, prove backend, w *ir.Witness) {
	t.Helper()
	verify := prove(t, w)
	testkit.NoError(t, verify(w.Public()))
	for i := range w.Public() {
		if verify(testkit.Bumped(w.Public(), i)) == nil {
			t.Errorf("%s: the proof holds with signal %d changed", w.Circuit().Name(), i)
		}
	}
}

func TestRandomProgramsAgreeOnEveryBackEnd(t *testing.T) {
	t.Parallel()
	randomProgramsAgree(t, 0, 3)
}

func randomProgramsAgree(t *testing.T, fromSeed, toSeed uint64) {
	t.Helper()
	for seed := fromSeed; seed < toSeed; seed++ {
		c, inputs := irtest.Program(seed, 16)
		w := testkit.Must(testkit.Must(c.Optimize()).Run(inputs))
		if !slices.Equal(w.Public(), testkit.Must(c.Run(inputs)).Public()) {
			t.Fatalf("seed %d: optimising changed the outputs", seed)
		}
		for _, prove := range backends {
			provesExactly(t, prove, w)
		}
	}
}

// provesTheReferencesStep ties the three together: the proof is of the interpreter's commitment,
// and that opens to gonum's weights.
func provesTheReferencesStep(t *testing.T, prove backend, l *models.Learner, reference *golden.Reference, rows []models.Row) {
	t.Helper()
	inputs, after, err := l.StepInputs(rows, models.Opening{Weights: l.InitialWeights()})
	testkit.NoError(t, err)
	w := testkit.Must(testkit.Must(l.StepCircuit()).Run(inputs))
	want := reference.Train(rows, [][]int{schedule.InOrder(len(rows))}, l.InitialWeights(), nil)
	if !floats.EqualApprox(after.Weights, want, 2e-3) || w.Named("weights_after")[0] != testkit.Must(l.Commitment(after.Weights, after.Blinder)) {
		t.Errorf("%s: the step is %v from gonum's", l.Spec().Name, floats.Distance(after.Weights, want, 2))
	}
	provesExactly(t, prove, w)
}

func TestEveryKindProvesTheReferencesStep(t *testing.T) {
	t.Parallel()
	for i, kind := range testkit.Kinds {
		l, reference := setUp(kind.Spec(testkit.Minibatches, kind.Masks()))
		provesTheReferencesStep(t, backends[i%len(backends)], l, reference, masked(l.Spec(), 4))
	}
}
