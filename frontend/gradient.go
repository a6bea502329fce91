package frontend

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/ir"
)

// node records how a tensor came about.
type node struct {
	order  int
	source ir.Source
	inputs []Tensor
	// back turns the gradient at the tensor into its share of the gradient at one input.
	back func(g Tensor, input int) Tensor
	// exact marks [Tensor.Exact] weights and what is made of them alone, and learned all that depends on them.
	exact, learned bool
	// transposed is the matrix of which this is the transpose, if any.
	transposed *Tensor
}

// derive returns t with a new history.
func (t Tensor) derive(back func(g Tensor, input int) Tensor, inputs ...Tensor) Tensor {
	if !t.b.usable(inputs...) {
		return Tensor{}
	}
	t.b.tensors++
	t.node = &node{order: t.b.tensors, inputs: inputs, back: back}
	t.node.learned = slices.ContainsFunc(inputs, isLearned)
	t.node.exact = t.node.learned && !slices.ContainsFunc(inputs, func(input Tensor) bool { return !isExact(input) })
	if back != nil {
		t.node.source = t.b.source()
	}
	return t
}

// LimitGradient returns t, and clamps the gradient that flows back through it to [-bound, bound].
func (t Tensor) LimitGradient(bound float64) Tensor {
	return t.derive(func(g Tensor, _ int) Tensor {
		if g.b.roundsSignals() {
			return g.limitSignal(bound)
		}
		return g.Clamp(-bound, bound)
	}, t)
}

// Loss is a sum over the rows of a batch. It is held as its derivative, since training never
// needs the value.
type Loss struct{ terms []lossTerm }

type lossTerm struct {
	at, slope Tensor
	// shared marks a term that every row adds alike. Otherwise the first axis is the row.
	shared bool
}

// Plus adds two losses.
func (l Loss) Plus(other Loss) Loss { return Loss{slices.Concat(l.terms, other.terms)} }

func residual(at, predicted, target Tensor) Loss {
	if !slices.Equal(at.shape, target.shape) {
		at.b.fail("the outputs have shape %s, and the targets %s", at.described(), target.described())
	}
	return Loss{[]lossTerm{{at: at, slope: predicted.Sub(target)}}}
}

// SquaredError is half the squared distance to the targets, which are taken as given.
func SquaredError(outputs, targets Tensor) Loss { return residual(outputs, outputs, targets) }

// SigmoidCrossEntropy is the loss of one sigmoid for each label.
func SigmoidCrossEntropy(logits, labels Tensor) Loss {
	return residual(logits, logits.sigmoid(coarseSigmoid()), labels)
}

// SoftmaxCrossEntropy is the loss of a softmax against one-hot labels.
func SoftmaxCrossEntropy(logits, labels Tensor) Loss {
	return residual(logits, logits.softmax(), labels)
}

// SumLoss makes any tensor a loss: the sum of its elements, with rows on the first axis.
func SumLoss(t Tensor) Loss { return Loss{[]lossTerm{{at: t, slope: t.whole(1)}}} }

// L2 adds strength/2 times the squared norm of the weights to every row's loss.
func L2(weights Tensor, strength float64) Loss {
	return Loss{[]lossTerm{{at: weights, slope: weights.Times(strength), shared: true}}}
}

// Gradients returns the gradient, with respect to each parameter, of the loss summed over the
// rows whose keep bit is 1. A parameter that the loss does not depend on is a mistake.
func (l Loss) Gradients(keep Tensor, parameters ...Tensor) []Tensor {
	weights := 0
	for _, p := range parameters {
		weights += p.Len()
	}
	return l.differentiate(parameters, func(term lossTerm) Tensor { return term.seed(keep, weights) })
}

// Sensitivities returns the gradient of the whole loss with respect to any tensors on the way to it.
func (l Loss) Sensitivities(tensors ...Tensor) []Tensor {
	return l.differentiate(tensors, func(term lossTerm) Tensor { return term.slope })
}

func (l Loss) differentiate(parameters []Tensor, seed func(lossTerm) Tensor) []Tensor {
	out := make([]Tensor, len(parameters))
	if len(parameters) == 0 || !parameters[0].b.usable(parameters...) {
		return out
	}
	b := parameters[0].b
	pass := backward{wanted: map[*node]bool{}, needed: map[*node]bool{}, gradient: map[*node]Tensor{}}
	for _, p := range parameters {
		pass.wanted[p.node] = true
	}
	for _, term := range l.terms {
		if b.usable(term.at) && pass.needs(term.at.node) {
			pass.add(term.at, seed(term))
		}
	}
	pass.run(b)
	for i, p := range parameters {
		out[i] = pass.gradient[p.node]
		if out[i].b == nil {
			b.fail("the loss does not depend on %s; every parameter must be used", cmp.Or(p.name, fmt.Sprint("parameter ", i)))
		}
	}
	return out
}

// seed weighs a term's slope by the keep bits. Fractional bits beyond the precision are paid for
// once for each weight at the update, so they are dropped here if that is cheaper.
func (term lossTerm) seed(keep Tensor, weights int) Tensor {
	term.at.b.usable(keep)
	keep, slope := keep.asBit().Reshape(-1), term.slope
	if term.shared {
		return slope.Mul(keep.Sum(0))
	}
	if !keep.b.usable(slope) || len(slope.shape) == 0 || slope.shape[0] != keep.Len() {
		return term.at.b.fail("the loss has shape %v, and there are %d keep bits", slope.shape, keep.Len())
	}
	if slope.Len()*slope.magnitude() < weights*(slope.scale-keep.b.precision) {
		slope = slope.trimmed()
	}
	return slope.Reshape(keep.Len(), -1).Mul(keep.Reshape(-1, 1)).Reshape(slope.shape...)
}

type backward struct {
	wanted, needed map[*node]bool
	inner          []*node // the needed nodes
	gradient       map[*node]Tensor
}

// needs reports whether a parameter lies behind a node.
func (p *backward) needs(n *node) bool {
	needed, known := p.needed[n]
	if known {
		return needed
	}
	needed = p.wanted[n]
	for _, input := range n.inputs {
		needed = p.needs(input.node) || needed
	}
	p.needed[n] = needed
	if needed {
		p.inner = append(p.inner, n)
	}
	return needed
}

func (p *backward) add(at, g Tensor) {
	if earlier, ok := p.gradient[at.node]; ok {
		g = earlier.Add(g)
	}
	p.gradient[at.node] = g
}

func (p *backward) run(b *Builder) {
	defer func() { b.replaying = nil }()
	slices.SortFunc(p.inner, func(x, y *node) int { return cmp.Compare(y.order, x.order) })
	for _, n := range p.inner {
		b.replaying = &n.source
		if n.meetsWeights() {
			p.gradient[n] = p.gradient[n].signal()
		}
		for i, input := range n.inputs {
			if p.needed[input.node] && b.usable() {
				p.add(input, n.back(p.gradient[n], i))
			}
		}
	}
}
