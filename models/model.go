package models

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/schedule"
)

// Layer is a block of weights: Units rows of Inputs weights and a bias. A convolution's filters
// are units too.
type Layer struct {
	Name          string
	Units, Inputs int
}

// Params is one layer inside a circuit.
type Params struct {
	Weights frontend.Tensor // [units, inputs]
	Bias    frontend.Tensor // [units]
}

// Dense applies the layer to x of shape [rows, inputs].
func (p Params) Dense(x frontend.Tensor) frontend.Tensor { return x.MatMul(p.Weights.T()).Add(p.Bias) }

// Model is a forward pass. Its gradients and circuits are derived from it.
type Model struct {
	Layers []Layer
	// Forward maps [rows, inputs] to [rows, outputs], before any final sigmoid or softmax.
	Forward func(x frontend.Tensor, layers []Params) frontend.Tensor
	// Loss may be nil, for the one that goes with the spec's [Head].
	Loss func(outputs, labels frontend.Tensor) frontend.Loss
}

const (
	leakySlope = 0.01
	// signalBound caps activations and gradients, whose proven intervals would otherwise grow
	// with every layer until they filled the field. Shallow networks cannot reach it, and pay nothing.
	signalBound = 1 << 32
)

func (s *Spec) denseLayers() []Layer {
	var layers []Layer
	inputs := s.Inputs()
	for i, units := range s.Hidden {
		layers, inputs = append(layers, Layer{fmt.Sprintf("hidden%d", i+1), units, inputs}), units
	}
	return append(layers, Layer{"output", s.Outputs(), inputs})
}

// builtIn is every built-in kind: they differ only in their hidden layers and their head.
func (s *Spec) builtIn() Model {
	return Model{Layers: s.denseLayers(), Forward: func(x frontend.Tensor, layers []Params) frontend.Tensor {
		_, sums := s.denseForward(x, layers)
		return sums[len(sums)-1]
	}}
}

// denseForward returns what enters each layer, and its weighted sums.
func (s *Spec) denseForward(x frontend.Tensor, layers []Params) (inputs, sums []frontend.Tensor) {
	for i, layer := range layers {
		if i > 0 {
			x = s.activate(sums[i-1]).Clamp(-signalBound, signalBound).LimitGradient(signalBound)
		}
		inputs, sums = append(inputs, x), append(sums, layer.Dense(x))
	}
	return inputs, sums
}

func (s *Spec) activate(z frontend.Tensor) frontend.Tensor {
	switch s.Activation {
	case "leaky_relu":
		return z.LeakyReLU(leakySlope)
	case "sigmoid":
		return z.Sigmoid()
	case "tanh":
		return z.Tanh()
	}
	return z.ReLU()
}

func (h Head) loss(outputs, labels frontend.Tensor) frontend.Loss {
	switch h {
	case SigmoidHead:
		return frontend.SigmoidCrossEntropy(outputs, labels)
	case SoftmaxHead:
		return frontend.SoftmaxCrossEntropy(outputs, labels)
	}
	return frontend.SquaredError(outputs, labels)
}

func (h Head) predict(outputs frontend.Tensor) frontend.Tensor {
	switch h {
	case SigmoidHead:
		return outputs.Sigmoid()
	case SoftmaxHead:
		return outputs.Softmax()
	}
	return outputs
}

func countWeights(layers []Layer) int {
	n := 0
	for _, l := range layers {
		n += l.Units * (l.Inputs + 1)
	}
	return n
}

// InitialWeights returns the public starting point. Weights are flat: layer by layer, each
// unit's weights and then its bias. They are zero without hidden layers, and otherwise uniform
// within Glorot's bound, drawn from the spec's init_seed, with zero biases.
func (l *Learner) InitialWeights() []float64 {
	weights := make([]float64, 0, countWeights(l.model.Layers))
	if len(l.model.Layers) == 1 {
		return weights[:cap(weights)]
	}
	seed := binary.BigEndian.AppendUint64(nil, uint64(l.spec.InitSeed))
	for i, layer := range l.model.Layers {
		stream := schedule.NewStream("zkuc/init/1", seed, i)
		bound := math.Sqrt(6 / float64(layer.Inputs+layer.Units))
		for range layer.Units {
			for range layer.Inputs {
				weights = append(weights, bound*math.Ldexp(float64(int32(stream.Uint64()>>32)), -31))
			}
			weights = append(weights, 0)
		}
	}
	return l.weights.Decode(l.weights.Encode(weights...))
}
