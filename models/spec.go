// Package models holds the spec file, the built-in models, the masking rules, and the circuits
// made of them.
package models

import (
	"crypto/ed25519"
	"slices"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models/internal/yamldoc"
)

// A circuit version names the rounding in a spec's circuits. Stored keys and ledgers state the
// version that they were made for.
const (
	// CircuitVersion is the default. It rounds every weight in every step.
	CircuitVersion = 1
	// NewestCircuitVersion rounds each row's error signals, and the weights only after a run of steps.
	NewestCircuitVersion = 2
)

// Values of the spec's keys.
const (
	Linear   = "linear"
	Logistic = "logistic"
	Softmax  = "softmax"
	MLP      = "mlp"
	Custom   = "custom" // the model is given in Go, through [Options]

	BGD  = "bgd"
	MSGD = "msgd"
	SGD  = "sgd"

	FeatureMask = "feature"
	SampleMask  = "sample"
	ClassMask   = "class"
)

// Spec is a parsed spec file with its defaults filled in. It comes from [LoadSpec] or
// [ParseSpec], and is read-only.
type Spec struct {
	Name     string
	Features []Column
	// Labels has one numeric column for regression, one column with categories for classes, or
	// one column with neither for each label of a multi-label task.
	Labels []Column
	ID     string // the column that requests may name rows by
	Clip   bool

	Kind        string
	Hidden      []int
	Activation  string
	InitSeed    int
	WeightBound float64
	Precision   int

	Optimizer     string
	Batch         int // for BGD, the rows whose gradients are summed at a time
	LearningRate  float64
	WeightDecay   float64
	Epochs        int
	MaxRows       int
	StepsPerProof int
	// ClassWeights multiplies the loss of each class's rows, or of each label's yes. It may be nil.
	ClassWeights []int

	Masks     []string
	Protocol  Protocol
	Detection Detection
	// Enrolment is the key protocol.enrolment.
	Enrolment Enrolment

	text string
}

// Protocol holds the settings of verifiable unlearning.
type Protocol struct {
	BlockRows      int
	Shards, Slices int
	Federated      bool
	Beacon         bool
	// Amendments lets the trainer of a ledger of version 2 change the model and its training.
	Amendments bool
}

// Enrolment says who may enrol rows on a ledger of version 2. The zero value closes at the first round.
type Enrolment struct {
	// Open lets anyone enrol at any time.
	Open bool
	// Registrar, unless it is nil, is the Ed25519 key that must sign each enrolment, at any time.
	Registrar ed25519.PublicKey
}

// Detection holds the settings of gradient replica detection, which is off if Threshold is 0.
type Detection struct {
	Threshold float64
	Forever   bool
	PageRows  int
	MinPages  int
}

// Head is the kind of a model's output.
type Head int

// The heads.
const (
	RegressionHead Head = iota // a number, with squared error
	SigmoidHead                // one probability for each label, with cross-entropy
	SoftmaxHead                // a distribution over classes, with cross-entropy
)

// Head follows from the label. A logistic model with two classes has one sigmoid, for the second.
func (s *Spec) Head() Head {
	switch label := s.Labels[0]; {
	case label.Bits > 0:
		return RegressionHead
	case label.Categories != nil && s.Kind != Logistic:
		return SoftmaxHead
	}
	return SigmoidHead
}

// Inputs counts the model's inputs, after text columns have become one-hot.
func (s *Spec) Inputs() int {
	n := 0
	for _, c := range s.Features {
		n += c.Width()
	}
	return n
}

// Outputs counts the model's outputs.
func (s *Spec) Outputs() int {
	if s.Head() == SoftmaxHead {
		return len(s.Labels[0].Categories)
	}
	return len(s.Labels)
}

// Text returns the spec as it was written, in UTF-8.
func (s *Spec) Text() string { return s.text }

func (s *Spec) hasMask(name string) bool { return slices.Contains(s.Masks, name) }

// LoadSpec reads a spec file of at most 4 MiB.
func LoadSpec(path string) (*Spec, error) {
	data, err := files.Read(path, yamldoc.MaxBytes)
	if err != nil {
		return nil, err
	}
	return ParseSpec(path, data)
}
