package models

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/zkuc/zkuc/frontend"
)

// The numbers of circuit version 2. Each follows from the spec alone, by arithmetic that every
// processor does alike.
const (
	longestRun = 128
	// runDecay is the most that weight decay may take in one run, during which it is put off.
	runDecay = 1.0 / 64
	// activationBits and errorBits bound an activation, and a row's error at a unit, before gains and class weights.
	activationBits = 8
	errorBits      = 5
	// decaySlack is how many more fractional bits the decay has than the weights.
	decaySlack = 8
	// basePrecision is the default at an ordinary learning rate.
	basePrecision = 16
)

// trainsInRuns is false for bgd, which updates once an epoch and keeps version 1's update.
func (l *Learner) trainsInRuns() bool { return l.version >= 2 && l.spec.Optimizer != BGD }

// RunSteps is the number of steps after which the weights are decayed, rounded and saturated. Under
// circuit version 2 it is a power of two, and 128 unless the rate times the decay is large. Under
// version 1, and for bgd, it is 1.
func (l *Learner) RunSteps() int {
	if !l.trainsInRuns() {
		return 1
	}
	steps := longestRun
	for steps > 1 && float64(steps)*l.spec.LearningRate*l.spec.WeightDecay > runDecay {
		steps /= 2
	}
	return steps
}

func log2Up(n int) int { return bits.Len(uint(n - 1)) }

// signalFormat has fractional bits in step with the batch, by which signals are divided. The
// precision already grows as the learning rate shrinks.
func (s *Spec) signalFormat() frontend.Format {
	scale := s.Precision + max(log2Up(s.Batch)-1, 0)
	_, rateBits := math.Frexp(s.LearningRate)
	weight := slices.Max(append([]int{s.Labels[0].Gain()}, s.ClassWeights...))
	return frontend.Fixed(max(scale+rateBits+errorBits+log2Up(weight), 1)+1, scale)
}

// activationPrecision leaves out the bits that the default precision adds for a small learning
// rate, since only weights and signals need them.
func (s *Spec) activationPrecision() int {
	_, exponent := math.Frexp(s.LearningRate)
	return max(s.Precision-max(-3-exponent, 0), min(s.Precision, basePrecision))
}

// roundSignals puts a builder into version 2's arithmetic.
func (s *Spec) roundSignals(b *frontend.Builder) {
	gain := s.Labels[0].Gain()
	for _, c := range s.Features {
		gain = max(gain, c.Gain())
	}
	b.SetPrecision(s.activationPrecision())
	b.RoundSignals(s.signalFormat(), activationBits+log2Up(gain))
}

// decayFormat holds only 1 if there is no decay, so that the product with it costs nothing.
func (s *Spec) decayFormat() frontend.Format {
	if s.WeightDecay == 0 {
		return frontend.Between(1, 1, 0)
	}
	scale := s.Precision + decaySlack
	return frontend.Between(0, 1<<scale, scale)
}

// decay is the factor after a run, 1 / (1 + steps * rate * weight_decay). It also shrinks the run's
// increments, and in this form the two balance at the same weights as when every step decays.
func (s *Spec) decay(steps int) float64 {
	x := big.NewRat(int64(steps), 1)
	x.Mul(x, new(big.Rat).SetFloat64(s.LearningRate))
	x.Mul(x, new(big.Rat).SetFloat64(s.WeightDecay))
	factor, _ := x.Inv(x.Add(x, big.NewRat(1, 1))).Float64()
	return factor
}
