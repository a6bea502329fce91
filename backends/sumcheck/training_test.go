package sumcheck_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// training proves circuit version 2 as a caller would, through the exported names alone.
type training struct {
	learner         *models.Learner
	segment, settle *sumcheck.Circuit
	rows            []models.Row
	// table holds the rows' commitments, which are made once and not for each proof.
	table []sumcheck.Row
}

func newTraining(spec *models.Spec, rows []models.Row) *training {
	l := testkit.Must(models.New(spec, models.Options{CircuitVersion: 2}))
	t := &training{
		learner: l, rows: rows,
		segment: testkit.Must(sumcheck.Compile(testkit.Must(l.SegmentCircuit()), sumcheck.Options{})),
		settle:  testkit.Must(sumcheck.Compile(testkit.Must(l.SettleCircuit()), sumcheck.Options{})),
	}
	for _, row := range testkit.Must(testkit.Must(l.NewPass(l.InitialWeights())).EncodeRows(rows...)) {
		t.table = append(t.table, sumcheck.Commit(row, frontend.NewBlinder()))
	}
	return t
}

// schedule walks through the table, and around again.
func (t *training) schedule(steps int) (all [][]int) {
	size := t.learner.Spec().Batch
	for step := range steps {
		batch := make([]int, size)
		for slot := range batch {
			batch[slot] = (step*size + slot) % len(t.table)
		}
		all = append(all, batch)
	}
	return all
}

// carriedRows lists how many rows each carried matrix has.
func (t *training) carriedRows() map[string]int {
	rows := map[string]int{}
	for _, op := range testkit.Must(t.learner.SegmentCircuit()).Ops() {
		if op.Kind == ir.Carried {
			rows[op.Name] = op.Rows
		}
	}
	return rows
}

// solve runs the steps natively to find where each run starts, and then solves all runs together.
// Each run's end goes into a settling, which publishes the next run's start.
func (t *training) solve(steps [][]int) (segment, settle *sumcheck.Witness, weights []float64) {
	pass, shapes := testkit.Must(t.learner.NewPass(t.learner.InitialWeights())), t.carriedRows()
	job := sumcheck.Job{Rows: map[string][]sumcheck.Row{}}
	settling := sumcheck.Job{Rows: map[string][]sumcheck.Row{}, Blinders: map[string][]ir.Element{}}
	for run := range slices.Chunk(steps, t.learner.RunSteps()) {
		for name, start := range pass.Carried() {
			for row, width := 0, start.Len()/shapes[name]; row < shapes[name]; row++ {
				job.Rows[name] = append(job.Rows[name], sumcheck.Commit(start.Slice(row*width, (row+1)*width), frontend.NewBlinder()))
			}
		}
		for _, step := range run {
			var batch []ir.Vector
			for _, i := range step {
				batch, job.Rows["rows"] = append(batch, t.table[i].Values), append(job.Rows["rows"], t.table[i])
			}
			testkit.Must(0, pass.Step(batch...))
		}
		job.Runs = append(job.Runs, len(run))
		settling.Inputs = append(settling.Inputs, map[string]ir.Vector{"decay": testkit.Must(pass.Settle())["decay"]})
	}
	segment, settling.Runs = testkit.Must(t.segment.Solve(job)), []int{len(job.Runs)}
	for name, rows := range shapes {
		settling.Rows[name] = segment.Output(name)
		for i := range job.Rows[name] {
			blinder := frontend.NewBlinder()
			if i+rows < len(job.Rows[name]) {
				blinder = job.Rows[name][i+rows].Blinder
			}
			settling.Blinders["next_"+name] = append(settling.Blinders["next_"+name], blinder)
		}
	}
	return segment, testkit.Must(t.settle.Solve(settling)), pass.Weights()
}

func TestRunsAndSettlingsChainIntoTheTrainedWeights(t *testing.T) {
	spec := testkit.Must(models.ParseSpec("chained.yaml", []byte(`version: 1
name: chained
data: {features: [{name: a, range: [0, 9]}, {name: b, range: [0, 9]}], label: {name: y, classes: [p, q, r]}}
model: {kind: mlp, hidden: [3], activation: relu}
training: {optimizer: msgd, batch: 2, learning_rate: 0.5, weight_decay: 0.01, epochs: 1}
masks: [feature, sample, class]`)))
	training := newTraining(spec, generatedRows(spec, 6))
	steps := training.schedule(training.learner.RunSteps() + 1)
	segment, settle, weights := training.solve(steps)
	if !slices.Equal(weights, testkit.Must(training.learner.Train(training.rows, steps, nil)).Weights) {
		t.Error("the proved weights are not the trained ones")
	}
	runs, settlings := segment.Statement(), settle.Statement()
	for name, rows := range training.carriedRows() {
		if !slices.Equal(runs.Inputs[name][rows:], settlings.Outputs["next_"+name][:rows]) {
			t.Errorf("the second run does not start from the settled %s", name)
		}
	}
	proof := testkit.Must(sumcheck.Prove(nil, segment, settle))
	testkit.NoError(t, sumcheck.Verify(nil, proof, runs, settlings))
	testkit.NoError(t, errors.Join(training.segment.Determined(), training.settle.Determined()))
	if wires := training.segment.Stats().CarriedAsWires; !slices.Equal(wires, []string{"biases"}) {
		t.Errorf("these are carried as wires: %v", wires)
	}
}

// generatedRows has noise for features, half of it zeros, as in a picture.
func generatedRows(spec *models.Spec, n int) []models.Row {
	random, rows := rand.New(rand.NewPCG(1, 2)), make([]models.Row, n)
	for i := range rows {
		rows[i] = models.Row{Features: make([]float64, spec.Inputs()), Labels: make([]float64, spec.Outputs())}
		for j := range rows[i].Features {
			rows[i].Features[j] = random.Float64() * float64(random.IntN(2))
		}
		rows[i].Labels[i%spec.Outputs()] = 1
	}
	return rows
}
