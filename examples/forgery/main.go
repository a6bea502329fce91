// Forgery carries out the paper's two forging methods against zkuc's own trainer, and reproduces
// its table of search spaces.
//
//	go run ./examples/forgery [SPEC TABLE]
//
// Without arguments it uses a generated table.
package main

import (
	"fmt"
	"log"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/zkuc/zkuc/examples/internal/example"
	"github.com/zkuc/zkuc/golden"
	"github.com/zkuc/zkuc/models"
)

const (
	victims = 20   // rows that are forgotten, one at a time
	tries   = 2000 // random minibatches that a forger searches
)

// findings holds mean forgery errors: the distance between the gradient of a batch with the
// forgotten row and that of the forger's stand-in.
type findings struct {
	search, neighbour float64 // with a free choice of batches
	epoch, forced     float64 // under the verifiable schedule
	duplicate         float64 // the swap, if the table holds a copy of the row
}

func main() {
	spec, rows := generated()
	if len(os.Args) == 3 {
		spec = example.Must(models.LoadSpec(os.Args[1]))
		rows = example.Must(spec.LoadData(os.Args[2], models.ReadOptions{})).Rows
	}
	if spec.Optimizer != models.MSGD || len(rows) < 3*spec.Batch {
		log.Fatal("the experiment needs msgd, and at least three batches of rows")
	}
	f := experiment(spec, rows)
	fmt.Printf("Mean forgery error on %s, over %d forgotten rows. Lower is a better forgery.\n", spec.Name, victims)
	fmt.Printf("  free choice, best of %d random batches   %.4f\n", tries, f.search)
	fmt.Printf("  free choice, nearest neighbour swapped in  %.4f\n", f.neighbour)
	fmt.Printf("  schedule, best batch of the epoch          %.4f\n", f.epoch)
	fmt.Printf("  schedule, the batch that must be used      %.4f\n", f.forced)
	fmt.Printf("  an exact duplicate in the row's place      %.4f (only detection catches this)\n\n", f.duplicate)
	searchSpaces()
}

// searchSpaces is the paper's table, for batches of 10 and one forgotten row.
func searchSpaces() {
	fmt.Println("rows  forging batches  target batches  with the schedule")
	for _, n := range []int64{256, 512, 768, 1024} {
		forging, target := new(big.Int).Binomial(n-1, 10), new(big.Int).Lsh(big.NewInt(1), uint(n-1))
		fmt.Printf("%-4d  %-15.1e  %-14.1e  %d\n", n, new(big.Float).SetInt(forging), new(big.Float).SetInt(target), (n+9)/10)
	}
}

func experiment(spec *models.Spec, rows []models.Row) (f findings) {
	learner, reference := example.Must(models.New(spec, models.Options{})), example.Must(golden.New(spec))
	steps, history := spec.Schedule(len(rows), 0), [][]float64{learner.InitialWeights()}
	example.Must(learner.Train(rows, steps, func(_ int, weights []float64) { history = append(history, weights) }))
	random, perEpoch := rand.New(rand.NewPCG(1, 1)), len(steps)/spec.Epochs
	for range victims {
		n := random.IntN(len(steps))
		victim := steps[n][0]
		// errorOf leaves the victim out of a batch, or puts a stand-in in her place.
		errorOf := func(batch []int, standIn ...models.Row) float64 {
			return reference.Distance(pick(rows, steps[n], -1), append(pick(rows, batch, victim), standIn...), history[n]) / victims
		}
		search, epoch := math.Inf(1), math.Inf(1)
		for range tries {
			search = min(search, errorOf(random.Perm(len(rows))[:spec.Batch]))
		}
		for _, batch := range steps[n/perEpoch*perEpoch:][:perEpoch] {
			epoch = min(epoch, errorOf(batch))
		}
		f.search, f.epoch, f.forced = f.search+search, f.epoch+epoch, f.forced+errorOf(steps[n])
		f.neighbour += errorOf(steps[n], neighbour(spec, rows, victim))
		f.duplicate += errorOf(steps[n], rows[victim])
	}
	return f
}

func pick(rows []models.Row, batch []int, except int) (out []models.Row) {
	for _, i := range batch {
		if i != except {
			out = append(out, rows[i])
		}
	}
	return out
}

// neighbour is the paper's nearest row of the same class. For regression, the label counts as a feature.
func neighbour(spec *models.Spec, rows []models.Row, victim int) (nearest models.Row) {
	least, v := math.Inf(1), rows[victim]
	for i, r := range rows {
		d := floats.Distance(slices.Concat(r.Features, r.Labels), slices.Concat(v.Features, v.Labels), 2)
		if spec.Head() != models.RegressionHead && !slices.Equal(r.Labels, v.Labels) {
			d += 1e9
		}
		if i != victim && d < least {
			nearest, least = r, d
		}
	}
	return nearest
}

func generated() (*models.Spec, []models.Row) {
	spec := example.Must(models.ParseSpec("generated.yaml", []byte(`
version: 1
name: generated rows
data: {features: [{name: a, range: [-1, 1]}, {name: b, range: [-1, 1]}], label: {name: side, classes: [left, right]}}
model: {kind: logistic}
training: {optimizer: msgd, batch: 10, learning_rate: 0.5, epochs: 2}`)))
	random, rows := rand.New(rand.NewPCG(2, 2)), make([]models.Row, 256)
	for i := range rows {
		a, b := 2*random.Float64()-1, 2*random.Float64()-1
		rows[i] = models.Row{Features: []float64{a, b}, Labels: []float64{max(math.Copysign(1, a+b/2+0.3*random.NormFloat64()), 0)}}
	}
	return spec, rows
}
