package models_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// A row of the softmax kind has u, v, two colours, three classes, the keep bit, and three known bits.
const (
	cellU, cellV, cellRed, cellGreen = 0, 1, 2, 3
	cellClass, cellKeep, cellKnown   = 4, 7, 8
)

func committed(specText []byte) *models.Committed {
	return testkit.Must(testkit.Must(models.New(parseSpec(specText), models.Options{CircuitVersion: 2})).Committed())
}

// committedRow returns a kept row of the first class, with every cell known.
func committedRow(masks string) (*models.Committed, []int64) {
	c := committed(testkit.Kinds[2].Spec(testkit.Minibatches, masks))
	return c, c.EncodeRow(models.Row{Features: []float64{0.5, 0.25, 1, 0}, Labels: []float64{1, 0, 0}}).Small
}

func with(cells []int64, changes map[int]int64) ir.Vector {
	cells = slices.Clone(cells)
	for at, v := range changes {
		cells[at] = v
	}
	return ir.Vector{Small: cells}
}

func TestAMalformedRowHasNoProofOfItsForm(t *testing.T) {
	c, good := committedRow("feature, sample, class")
	form, zeros, one := testkit.Must(c.Form()).NewMachine(), make([]int64, len(good)), good[cellRed]
	for _, row := range [][]int64{good, zeros} {
		testkit.NoError(t, form.Run(map[string]ir.Vector{"rows": {Small: row}}))
	}
	for _, bad := range []struct {
		row    ir.Vector
		reason string
	}{
		{with(good, map[int]int64{cellU: one}), "a feature fits"},
		{with(good, map[int]int64{cellU: -one - 1}), "a feature fits"},
		{with(good, map[int]int64{cellV: 1}), "a feature fits"}, // finer than its column
		{with(good, map[int]int64{cellRed: 1}), "a feature fits"},
		{with(good, map[int]int64{cellGreen: one}), "at most one category"},
		{with(good, map[int]int64{cellClass: 2, cellClass + 1: -1}), "a label fits"},
		{with(good, map[int]int64{cellClass + 1: 1}), "one-hot"},
		{with(good, map[int]int64{cellKeep: 2}), "kept or not"},
		{with(good, map[int]int64{cellKnown: 2}), "known or not"},
		{with(good, map[int]int64{cellKnown: 0}), "a forgotten cell is zero"},
		{with(good, map[int]int64{cellKnown + 2: 0}), "a forgotten cell is zero"},
		{with(zeros, map[int]int64{cellKnown: 1}), "no known cell"},
	} {
		testkit.Fails(t, form.Run(map[string]ir.Vector{"rows": bad.row}), bad.reason)
	}

	c = committed(testkit.Kinds[0].Spec(testkit.Minibatches, "sample"))
	form, zeros = testkit.Must(c.Form()).NewMachine(), make([]int64, c.RowWidth())
	testkit.Fails(t, form.Run(map[string]ir.Vector{"rows": with(zeros, map[int]int64{cellU: 1})}), "a forgotten cell is zero")
	testkit.Fails(t, form.Run(map[string]ir.Vector{"rows": with(zeros, map[int]int64{cellClass: 1})}), "a dropped row has no label")
	testkit.Fails(t, form.Run(map[string]ir.Vector{"rows": with(zeros, map[int]int64{len(zeros) - 1: 2})}), "kept or not")
}

// refusesOnlyTheChange runs a circuit on zeros, and then with one input changed.
func refusesOnlyTheChange(t *testing.T, c *ir.Circuit, input string, changes map[int]int64, reason string) {
	t.Helper()
	inputs := map[string]ir.Vector{}
	for _, op := range c.Ops() {
		if op.Kind == ir.Input || op.Kind == ir.Committed || op.Kind == ir.Carried {
			inputs[op.Name] = ir.Vector{Small: make([]int64, op.Type.Len)}
		}
	}
	testkit.NoError(t, c.NewMachine().Run(inputs))
	inputs[input] = with(inputs[input].Small, changes)
	err := c.NewMachine().Run(inputs)
	if testkit.Fails(t, err, reason); !errors.Is(err, ir.ErrUnsatisfied) {
		t.Errorf("%q is not the circuit's refusal", err)
	}
}

// A committed row has one interval for all its cells, which is far wider than a bit.
func TestApplyChecksTheBitsOfEveryRow(t *testing.T) {
	c, _ := committedRow("sample, class")
	apply, second := testkit.Must(c.Apply(2)), c.RowWidth()
	for _, notABit := range []int64{-1, 2} {
		refusesOnlyTheChange(t, apply, "rows", map[int]int64{second + cellKeep: notABit}, "a row is kept or not")
		refusesOnlyTheChange(t, apply, "rows", map[int]int64{second + cellClass: notABit}, "a label is a bit")
		refusesOnlyTheChange(t, apply, "forget", map[int]int64{1: notABit}, "a sample mask holds bits")
	}
}

func TestServeRefusesWeightsAndFeaturesThatNoModelHas(t *testing.T) {
	c, _ := committedRow("sample")
	serve, spec := testkit.Must(c.Serve(2)), parseSpec(testkit.Kinds[2].Spec(testkit.Minibatches, "sample"))
	ones := c.EncodeWeights(slices.Repeat([]float64{1}, (spec.Inputs()+1)*spec.Outputs()))
	for name, matrix := range ones {
		one := field.Int64(matrix.Elements()[0])
		tooFine, tooLarge := int64(1), one*int64(spec.WeightBound)+one>>spec.Precision
		for _, weight := range []int64{tooFine, tooLarge, -tooLarge} {
			for _, member := range []string{"_of_1", "_of_2"} {
				refusesOnlyTheChange(t, serve, name+member, map[int]int64{matrix.Len() - 1: weight}, "within its bound")
			}
		}
	}
	refusesOnlyTheChange(t, serve, "x_colour", map[int]int64{0: 1, 1: 1}, "at most one category")
}

func TestAFullBatchStepChecksItsRows(t *testing.T) {
	const training = "optimizer: bgd, batch: 3, max_rows: 8, learning_rate: 0.3, epochs: 2"
	classes := committed(testkit.Kinds[2].Spec(training, "sample"))
	refusesOnlyTheChange(t, classes.Step, "rows", map[int]int64{cellKeep: 2}, "a row is kept or not")
	refusesOnlyTheChange(t, classes.Step, "rows", map[int]int64{cellClass: 2}, "a label is a bit")
	// Three batches could count nine rows.
	refusesOnlyTheChange(t, classes.Settle, "sum_3", map[int]int64{0: 9}, "the number of kept rows")

	// The rows' one interval is that of the wider column, so the narrower has only the step's check.
	withLabelBits := func(bits string) *ir.Circuit {
		kind := testkit.Kinds[0]
		kind.Label = "label: {name: y, range: [-2, 6], bits: " + bits + "}"
		return committed(kind.Spec(training, "sample")).Step
	}
	refusesOnlyTheChange(t, withLabelBits("8"), "rows", map[int]int64{cellClass: 1 << 7}, "a label fits its format")
	refusesOnlyTheChange(t, withLabelBits("20"), "rows", map[int]int64{cellU: 1 << 18}, "a feature fits its format")
}

func TestApplyRefusesWhatIsNoMaskAndRevivesNothing(t *testing.T) {
	c, good := committedRow("feature, sample, class")
	source := testkit.Must(c.Apply(1))
	apply := func(row ir.Vector, forget, flips []int64) ([]ir.Element, error) {
		w, err := source.Run(ir.Inputs{"rows": row.Elements(), "forget": ir.Vector{Small: forget}.Elements(), "flips": ir.Vector{Small: flips}.Elements()})
		if err != nil {
			return nil, err
		}
		return w.Value(ir.Value(slices.IndexFunc(source.Ops(), func(op ir.Op) bool { return op.Kind == ir.Publish }))), nil
	}
	for reason, r := range map[string][2][]int64{
		"a feature mask holds bits": {{-1, 0, 0, 0}, {0, 0, 0}},
		"a sample mask holds bits":  {{0, 0, 0, -1}, {0, 0, 0}},
		"a class mask holds bits":   {{0, 0, 0, 0}, {0, 2, -2}},
		"one-hot":                   {{0, 0, 0, 0}, {0, 1, 0}},
		"no known cell":             {{0, 1, 1, 1}, {0, 0, 0}},
	} {
		_, err := apply(with(good, nil), r[0], r[1])
		testkit.Fails(t, err, reason)
	}
	zeros, lacksU := with(make([]int64, len(good)), nil), with(good, map[int]int64{cellU: 0, cellKnown: 0})
	for name, c := range map[string]struct {
		row, want     ir.Vector
		forget, flips []int64
	}{
		"a cell":                  {with(good, nil), lacksU, []int64{1, 0, 0, 0}, []int64{0, 0, 0}},
		"a forgotten cell":        {lacksU, lacksU, []int64{-1, 0, 0, 0}, []int64{0, 0, 0}},
		"every cell, and a flip":  {with(good, nil), zeros, []int64{1, 1, 1, 0}, []int64{1, 1, 0}},
		"a flip on a dropped row": {zeros, zeros, []int64{-1, 5, 0, 0}, []int64{0, 1, 0}},
		"a flip":                  {with(good, nil), with(good, map[int]int64{cellClass: 0, cellClass + 2: 1}), []int64{0, 0, 0, 0}, []int64{1, 0, 1}},
	} {
		if got := testkit.Must(apply(c.row, c.forget, c.flips)); !slices.Equal(got, c.want.Elements()) {
			t.Errorf("%s: the row is not as it should be", name)
		}
	}
}

func TestRowsKeepTheirEncoding(t *testing.T) {
	for _, kind := range testkit.Kinds {
		spec := parseSpec(kind.Spec(testkit.Minibatches, kind.Masks()))
		c, rows := testkit.Must(testkit.Must(models.New(spec, models.Options{CircuitVersion: 2})).Committed()), synthetic.Rows(spec, 3, 1)
		rows[0].Masks, rows[1].Absent = map[string][]bool{models.FeatureMask: {true, false, true}}, true
		for i, encoded := range testkit.Must(c.MaskRows(rows)) {
			if !slices.Equal(c.EncodeRow(c.DecodeRow(encoded.Small)).Small, encoded.Small) {
				t.Errorf("%s: row %d changes", kind.Name, i+1)
			}
		}
	}
}
