package golden

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/zkuc/zkuc/models"
)

// batchRows bounds the rows that are held at once.
const batchRows = 64

// batch is masked rows as the model sees them, after the gains.
type batch struct {
	inputs  *mat.Dense // with a last column of 1 for the bias
	targets [][]float64
	kept    []bool
}

func (r *Reference) batches(rows models.RowSource, indices []int) iter.Seq[batch] {
	return func(yield func(batch) bool) {
		for chunk := range slices.Chunk(indices, batchRows) {
			n := len(chunk)
			b := batch{inputs: withBias(n, len(r.gains)), targets: make([][]float64, n), kept: make([]bool, n)}
			for i, index := range chunk {
				row := rows.Row(index)
				x, y, kept := row.Features, row.Labels, !row.Absent
				if row.Masks != nil {
					x, y, kept = Mask(r.spec, row)
				}
				floats.MulTo(b.inputs.RawRowView(i)[:len(r.gains)], x, r.gains)
				if r.labelGain > 1 {
					y = []float64{r.labelGain * y[0]}
				}
				b.targets[i], b.kept[i] = y, kept
			}
			if !yield(b) {
				return
			}
		}
	}
}

func withBias(rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns+1, nil)
	for i := range rows {
		m.Set(i, columns, 1)
	}
	return m
}

func sigmoid(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

func (r *Reference) activation(z float64) (value, slope float64) {
	switch {
	case r.spec.Activation == "sigmoid":
		return sigmoid(z), sigmoid(z) * sigmoid(-z)
	case r.spec.Activation == "tanh":
		return math.Tanh(z), 1 - math.Tanh(z)*math.Tanh(z)
	case z >= 0:
		return z, 1
	case r.spec.Activation == "leaky_relu":
		return 0.01 * z, 0.01
	}
	return 0, 0
}

// pass is a batch's way through the network.
type pass struct {
	inputs []*mat.Dense // of each layer
	slopes []*mat.Dense // of each hidden layer's activation
	logits *mat.Dense
}

func (r *Reference) forward(layers []*mat.Dense, x *mat.Dense) (p pass) {
	for l, w := range layers {
		z := new(mat.Dense)
		z.Mul(x, w.T())
		p.inputs, p.logits = append(p.inputs, x), z
		if l == len(layers)-1 {
			break
		}
		rows, units := z.Dims()
		x = withBias(rows, units)
		for i := range rows {
			values, slopes := x.RawRowView(i), z.RawRowView(i)
			for unit, sum := range slopes {
				values[unit], slopes[unit] = r.activation(sum)
			}
		}
		p.slopes = append(p.slopes, z)
	}
	return p
}

// backward adds each layer's gradient to its sum, given the errors at the logits.
func (r *Reference) backward(layers []*mat.Dense, p pass, errs *mat.Dense, sums []*mat.Dense) {
	for l, w := range slices.Backward(layers) {
		blas64.Gemm(blas.Trans, blas.NoTrans, 1, errs.RawMatrix(), p.inputs[l].RawMatrix(), 1, sums[l].RawMatrix())
		if l > 0 {
			back := new(mat.Dense)
			back.Mul(errs, w.Slice(0, r.sizes[l+1], 0, r.sizes[l]))
			back.MulElem(back, p.slopes[l-1])
			errs = back
		}
	}
}

// head turns one row's logits into its outputs.
func (r *Reference) head(logits []float64) {
	switch r.headKind {
	case models.SigmoidHead:
		for k, z := range logits {
			logits[k] = sigmoid(z)
		}
	case models.SoftmaxHead:
		top := floats.Max(logits)
		for k, z := range logits {
			logits[k] = math.Exp(z - top)
		}
		floats.Scale(1/floats.Sum(logits), logits)
	}
}

// toError turns one row's logits into the loss's gradient there. With each head's own loss, that
// is the prediction less the label.
func (r *Reference) toError(logits, y []float64) {
	r.head(logits)
	for k := range logits {
		logits[k] = (logits[k] - y[k]) * r.classWeight(y, k)
	}
}

func (r *Reference) rowLoss(logits, y []float64) (total float64) {
	if r.headKind == models.SoftmaxHead {
		return r.classWeight(y, 0) * (floats.Sum(y)*floats.LogSumExp(logits) - floats.Dot(y, logits))
	}
	for k, z := range logits {
		if r.headKind == models.RegressionHead {
			total += (z - y[k]) * (z - y[k]) / 2
		} else {
			total += r.classWeight(y, k) * (floats.LogSumExp([]float64{0, z}) - y[k]*z)
		}
	}
	return total
}

// classWeight is the factor on the loss at output k of a row with the labels y.
func (r *Reference) classWeight(y []float64, k int) float64 {
	weights := r.spec.ClassWeights
	switch {
	case weights == nil:
		return 1
	case r.headKind == models.SoftmaxHead:
		return float64(weights[floats.MaxIdx(y)])
	case r.spec.Labels[0].Categories != nil:
		return float64(weights[int(y[0])])
	case y[k] == 1:
		return float64(weights[k])
	}
	return 1
}
