package draft

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/zkuc/zkuc/models"
)

const (
	// maxExactInputs keeps the exact fit quick.
	maxExactInputs = 128
	// ridge makes the fit unique where one-hot columns repeat the bias.
	ridge = 1e-9
)

// exactLoss is the held-out loss of least squares, which a linear model could reach. It is
// infinite for other models, of which that is not known.
func exactLoss(spec *models.Spec, r *run) float64 {
	if spec.Kind != models.Linear || spec.Inputs() > maxExactInputs {
		return math.Inf(1)
	}
	n := spec.Inputs() + 1
	gram, moments, x := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	x.SetVec(n-1, 1)
	for _, row := range r.train {
		input := 0
		for _, c := range spec.Features {
			for range c.Width() {
				x.SetVec(input, row.Features[input]*float64(c.Gain()))
				input++
			}
		}
		gram.SymRankOne(gram, 1, x)
		moments.AddScaledVec(moments, row.Labels[0]*float64(spec.Labels[0].Gain()), x)
	}
	for i := range n {
		gram.SetSym(i, i, gram.At(i, i)+ridge*float64(len(r.train)))
	}
	var weights mat.VecDense
	if err := weights.SolveVec(gram, moments); err != nil {
		return math.Inf(1)
	}
	return r.reference.Loss(r.test, weights.RawVector().Data)
}
