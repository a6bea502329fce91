package workdir

import (
	"cmp"
	"fmt"
	"reflect"
	"time"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// ModelFile opens a step proof's weights_after.
const ModelFile = "weights-after.json"

// Subject says what a proof is about.
type Subject struct {
	Data  *models.Data // under its masks
	Model *Model       // nil for the initial weights
	// FirstRow counts from 1, and is 1 if left 0.
	FirstRow int
}

// Witness is a run of the circuit.
type Witness struct {
	*ir.Witness
	// After is set for the step circuit.
	After *models.Opening
}

// OneInstance refuses the circuits that no table's first batch is a witness of.
func (d *Dir) OneInstance() error {
	if !isInstanced(d.Circuit) {
		return nil
	}
	return fmt.Errorf("%s: the %s circuit takes many instances at once, and is proved through the Go API; "+
		"for one batch, compile with --circuit step", d.Path, d.Circuit)
}

// Witness runs the circuit on the subject's first rows.
func (d *Dir) Witness(subject Subject) (*Witness, error) {
	source, err := d.Source()
	if err != nil {
		return nil, err
	}
	l, all, first := d.Learner, subject.Data, cmp.Or(subject.FirstRow, 1)
	if first < 1 || first > all.Len() {
		return nil, fmt.Errorf("row %d does not exist; the table has rows 1 to %d", first, all.Len())
	}
	weights := models.Opening{Weights: l.InitialWeights(), Blinder: frontend.NewBlinder()}
	if m := subject.Model; m != nil {
		if weights = m.Opening; !sameModel(m.Learner.Spec(), l.Spec()) {
			return nil, fmt.Errorf("the model was trained under another spec than the one compiled in %s; use the same for both", d.Path)
		}
	}
	w := new(Witness)
	take := func(most int) (rows []models.Row) {
		for i := first - 1; i < all.Len() && len(rows) < most; i++ {
			rows = append(rows, all.Row(i))
		}
		return rows
	}
	var inputs ir.Inputs
	switch d.Circuit {
	case Step:
		if given := all.Len() - first + 1; l.Spec().Optimizer == models.BGD && given > l.StepRows() {
			return nil, fmt.Errorf("%d rows were given, and the step circuit holds %d; for bgd, raise training.max_rows and compile again",
				given, l.StepRows())
		}
		w.After = new(models.Opening)
		inputs, *w.After, err = l.StepInputs(take(l.StepRows()), weights)
	case Predict:
		inputs, err = l.PredictInputs(all.Row(first-1), weights)
	case Detect:
		var watched []models.Row
		if watched, err = forgotten(l.Spec(), all); err == nil {
			inputs, err = l.DetectInputs(take(l.Spec().Batch), watched, weights)
		}
	default:
		err = fmt.Errorf("the %s circuit is proved within a round; see `zkuc trainer round`", d.Circuit)
	}
	if err != nil {
		return nil, err
	}
	w.Witness, err = source.Run(inputs)
	return w, err
}

func sameModel(a, b *models.Spec) bool {
	return reflect.DeepEqual(a.Features, b.Features) && reflect.DeepEqual(a.Labels, b.Labels) && reflect.DeepEqual(a.Hidden, b.Hidden) &&
		a.Kind == b.Kind && a.Activation == b.Activation && a.Precision == b.Precision && a.WeightBound == b.WeightBound
}

// forgotten returns the rows that their masks drop, which are the ones to watch.
func forgotten(spec *models.Spec, data *models.Data) (watched []models.Row, err error) {
	count := 0
	for _, row := range data.All() {
		if _, _, kept := golden.Mask(spec, row); kept || row.Absent {
			continue
		}
		count++
		if count <= spec.Detection.PageRows {
			watched = append(watched, row)
		}
	}
	if count > spec.Detection.PageRows {
		return nil, fmt.Errorf("the request forgets %d rows, and the circuit watches %d; raise detection.page_rows and compile again", count, spec.Detection.PageRows)
	}
	return watched, nil
}

// Saved describes a witness on disk.
type Saved struct {
	Files   []string
	Public  []ir.Element
	Seconds float64
	// DisplacedProof means that public.json was a proof's, and is now this witness's.
	DisplacedProof bool
}

// SaveWitness writes input.json, and for the portable targets witness.wtns and public.json.
func (d *Dir) SaveWitness(subject Subject) (*Saved, error) {
	if err := d.Compiled(); err != nil {
		return nil, err
	}
	start := time.Now()
	w, err := d.Witness(subject)
	if err != nil {
		return nil, err
	}
	var wires []ir.Element
	portable, isPortable := d.Lowered.(backend.PortableCircuit)
	if isPortable {
		if wires, err = portable.Assign(w.Witness); err != nil {
			return nil, err
		}
	}
	saved := &Saved{Public: w.Public(), Seconds: time.Since(start).Seconds(), DisplacedProof: isPortable && d.HasProof()}
	input, err := Interchange().InputJSON(w.Witness)
	if err != nil {
		return nil, err
	}
	outputs := []backend.File{{Name: "input.json", Data: input, Mode: files.Secret}}
	if isPortable {
		outputs = append(outputs, portable.WitnessFiles(wires)...)
	}
	for _, f := range outputs {
		saved.Files = append(saved.Files, f.Name)
	}
	return saved, d.Write(outputs...)
}
