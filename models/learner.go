package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
)

// Options replaces or extends what the spec describes.
type Options struct {
	// Model is needed exactly when the spec's kind is custom.
	Model *Model
	// Rules apply after the spec's own masks.
	Rules []Rule
	// StepsPerProof overrides the spec's value if it is not 0.
	StepsPerProof int
	// CircuitVersion is 1 or 2, and 0 means 1.
	CircuitVersion int
}

// Learner joins a spec, a model and masking rules, and writes the circuits that they define.
// It is safe for concurrent use.
type Learner struct {
	spec    *Spec
	model   Model
	rules   []Rule
	steps   int
	weights frontend.Format
	// weightLo and weightHi are the ends of that format.
	weightLo, weightHi float64
	names              []string // of the inputs for the features, then the labels
	descent            func() (*ir.Circuit, error)
	version            int
	runs               func() (*runs, error)
}

// New checks that the options fit the spec.
func New(spec *Spec, options Options) (*Learner, error) {
	if spec == nil || spec.text == "" {
		return nil, errors.New("the spec must come from LoadSpec or ParseSpec")
	}
	if (spec.Kind == Custom) != (options.Model != nil) {
		return nil, fmt.Errorf("spec %q: a model of kind custom is written in Go and passed to models.New, and other kinds are built in; change the kind or the program", spec.Name)
	}
	l := &Learner{spec: spec, model: spec.builtIn(), steps: spec.StepsPerProof, names: spec.signalNames()}
	l.version = cmp.Or(options.CircuitVersion, CircuitVersion)
	if l.version < 1 || l.version > NewestCircuitVersion {
		return nil, fmt.Errorf("there is no circuit version %d; use 1 or 2", l.version)
	}
	if options.Model != nil {
		if l.model = *options.Model; !l.model.valid() {
			return nil, fmt.Errorf("a model needs Forward, and layers with units and inputs, of at most %d weights in all", maxWeights)
		}
	}
	if l.model.Loss == nil {
		l.model.Loss = spec.Head().loss
	}
	if options.StepsPerProof != 0 {
		if l.steps = options.StepsPerProof; l.steps < 1 || l.steps > maxSteps || l.steps > 1 && spec.Optimizer == BGD {
			return nil, fmt.Errorf("a proof holds 1 to %d steps, and only one with bgd", maxSteps)
		}
	}
	for _, name := range spec.Masks {
		l.rules = append(l.rules, spec.rule(name))
	}
	for _, r := range options.Rules {
		if r.Apply == nil || r.Bits < 1 || slices.ContainsFunc(l.rules, func(other Rule) bool { return other.Name == r.Name }) {
			return nil, fmt.Errorf("rule %q needs Apply, at least one bit, and a name of its own", r.Name)
		}
		l.rules = append(l.rules, r)
	}
	bound := int64(math.Ldexp(spec.WeightBound, spec.Precision))
	l.weights = frontend.Between(-bound, bound-1, spec.Precision)
	l.weightLo, l.weightHi = math.Ldexp(float64(-bound), -spec.Precision), math.Ldexp(float64(bound-1), -spec.Precision)
	l.descent = sync.OnceValues(l.descentCircuit)
	l.runs = sync.OnceValues(l.newRuns)
	return l, nil
}

func (m Model) valid() bool {
	bad := func(l Layer) bool { return l.Units < 1 || l.Inputs < 1 || l.Units > maxWeights/l.Inputs }
	return m.Forward != nil && len(m.Layers) > 0 && !slices.ContainsFunc(m.Layers, bad) && countWeights(m.Layers) <= maxWeights
}

// Spec returns the spec.
func (l *Learner) Spec() *Spec { return l.spec }

// CircuitVersion is that of the circuits, and of the arithmetic of [Learner.Train].
func (l *Learner) CircuitVersion() int { return l.version }

// Layers returns the model's layers, in the order of the flat weights.
func (l *Learner) Layers() []Layer { return slices.Clone(l.model.Layers) }

// Rules returns the masking rules in the order in which they apply.
func (l *Learner) Rules() []Rule { return slices.Clone(l.rules) }

// WeightFormat says how weights are stored.
func (l *Learner) WeightFormat() frontend.Format { return l.weights }

// NewBuilder starts a circuit at the spec's precision.
func (l *Learner) NewBuilder(circuit string) *frontend.Builder {
	b := frontend.New(l.spec.Name + " " + circuit)
	b.SetPrecision(l.spec.Precision)
	return b
}

// DeclareWeights adds the flat weights to a circuit as a secret input.
func (l *Learner) DeclareWeights(b *frontend.Builder, name string) frontend.Tensor {
	b.Part("inputs")
	return b.Secret(name, l.weights, countWeights(l.model.Layers))
}

// CommitWeights is the commitment to flat weights that every circuit uses.
func (l *Learner) CommitWeights(blinder, weights frontend.Tensor) frontend.Tensor {
	weights.Builder().Part("hashing")
	return frontend.Commit("zkuc/weights/1", blinder, frontend.Packed{Tensor: weights, Format: l.weights})
}

// Commitment computes [Learner.CommitWeights] outside a proof.
func (l *Learner) Commitment(weights []float64, blinder ir.Element) (ir.Element, error) {
	b := l.NewBuilder("commitment")
	b.Output("commitment", l.CommitWeights(b.Secret("blinder", frontend.Field()), l.DeclareWeights(b, "weights")))
	c, err := b.Compile()
	if err != nil {
		return ir.Element{}, err
	}
	w, err := c.Run(ir.Inputs{"weights": l.weights.Encode(weights...), "blinder": {blinder}})
	if err != nil {
		return ir.Element{}, err
	}
	return w.Public()[0], nil
}
