package models

import (
	"crypto/ed25519"
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models/internal/yamldoc"
)

// Limits and defaults of a spec. docs/spec.md and the JSON Schema state the same.
const (
	specVersion = 1

	maxInputs  = 1 << 14
	maxOutputs = 1 << 10
	maxUnits   = 1 << 12
	maxLayers  = 32
	maxWeights = 1 << 20
	maxBatch   = 1 << 12
	maxRows    = 1 << 22
	maxEpochs  = 100_000
	maxSteps   = 256
	maxChunks  = 1 << 10

	defaultBits        = 16
	defaultWeightBound = 16
	defaultChunk       = 32
	defaultMaxRows     = 1024
	defaultBlockRows   = 64
)

// ParseSpec reads a spec. Its errors name the file, line and column.
func ParseSpec(file string, data []byte) (*Spec, error) {
	doc, err := yamldoc.Parse(file, data)
	if err != nil {
		return nil, err
	}
	s := &Spec{text: doc.Text}
	top := doc.Root.Map("version", "name", "data", "model", "training", "masks", "protocol", "detection")
	if v := top["version"].Int(1, math.MaxInt32); v != specVersion {
		top["version"].Failf("this zkuc reads spec version %d, not %d; upgrade zkuc", specVersion, v)
	}
	s.Name = top["name"].String()
	s.parseData(top["data"])
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	s.parseTraining(top["training"])
	s.parseModel(top["model"])
	s.parseMasks(top["masks"])
	s.parseProtocol(top["protocol"])
	s.parseDetection(top["detection"])
	if doc.Err() != nil {
		return nil, doc.Err()
	}
	return s, nil
}

// names refuses two names that a table could not tell apart.
type names map[string]bool

func (seen names) add(n yamldoc.Node) string {
	name := n.String()
	if seen[text.Key(name)] {
		n.Failf("%.60q is named twice, ignoring case and spacing; rename or remove one", name)
	}
	seen[text.Key(name)] = true
	return name
}

func (s *Spec) parseData(n yamldoc.Node) {
	data, seen := n.Map("features", "label", "labels", "id", "clip"), names{}
	for _, item := range data["features"].Items() {
		s.Features = append(s.Features, parseColumn(item, "categories", seen))
	}
	if s.Inputs() > maxInputs {
		data["features"].Failf("the features make %d inputs, and the limit is %d", s.Inputs(), maxInputs)
	}
	switch {
	case data["label"].Given() == data["labels"].Given():
		n.Failf("data needs either label or labels; give exactly one of them")
	case data["label"].Given():
		s.Labels = []Column{parseLabel(data["label"], seen)}
		if classes := len(s.Labels[0].Categories); classes == 1 || classes > maxOutputs {
			data["label"].Failf("a label needs 2 to %d classes", maxOutputs)
		}
	default:
		for _, item := range data["labels"].Items() {
			s.Labels = append(s.Labels, Column{Name: seen.add(item)})
		}
		if len(s.Labels) > maxOutputs {
			data["labels"].Failf("there are %d labels, and the limit is %d", len(s.Labels), maxOutputs)
		}
	}
	if data["id"].Given() {
		s.ID = seen.add(data["id"])
	}
	s.Clip = data["clip"].Given() && data["clip"].Bool()
}

func (s *Spec) parseTraining(n yamldoc.Node) {
	keys := n.Map("optimizer", "batch", "learning_rate", "epochs", "weight_decay", "max_rows", "steps_per_proof", "class_weights")
	s.parseClassWeights(keys["class_weights"])
	switch s.Optimizer = keys["optimizer"].OneOf(BGD, MSGD, SGD); s.Optimizer {
	case MSGD:
		s.Batch = keys["batch"].Int(1, maxBatch)
	case SGD:
		// A batch is ignored, so that changing the optimizer alone gives a valid spec.
		keys["batch"].IntOr(1, 1, maxBatch)
		s.Batch = 1
	default:
		s.Batch = keys["batch"].IntOr(defaultChunk, 1, maxBatch)
	}
	s.LearningRate = keys["learning_rate"].Float(1e-6, 1e3)
	s.Epochs = keys["epochs"].Int(1, maxEpochs)
	s.WeightDecay = keys["weight_decay"].FloatOr(0, 0, 1e3)
	if s.WeightDecay > 0 && s.WeightDecay < 1e-9 {
		keys["weight_decay"].Failf("weight_decay must be 0, or at least 1e-9")
	}
	s.MaxRows = keys["max_rows"].IntOr(defaultMaxRows, 1, maxRows)
	s.StepsPerProof = keys["steps_per_proof"].IntOr(1, 1, maxSteps)
	if s.Optimizer == BGD && s.StepsPerProof > 1 {
		keys["steps_per_proof"].Failf("a bgd step already spans the whole table; remove steps_per_proof")
	}
}

func (s *Spec) parseModel(n yamldoc.Node) {
	keys := n.Map("kind", "hidden", "activation", "init_seed", "weight_bound", "precision")
	s.Kind = keys["kind"].OneOf(Linear, Logistic, Softmax, MLP, Custom)
	s.InitSeed = keys["init_seed"].IntOr(0, 0, math.MaxInt32)
	if s.WeightBound = defaultWeightBound; s.Kind == MLP {
		s.WeightBound /= 2 // a network spreads its work over many small weights, and pays for the bound in every unit
	}
	s.WeightBound = keys["weight_bound"].FloatOr(s.WeightBound, 1.0/16, 1<<16)
	// A small learning rate makes small updates, which need more bits to survive rounding.
	_, exponent := math.Frexp(s.LearningRate)
	s.Precision = keys["precision"].IntOr(min(16+max(-3-exponent, 0), 32), 12, 32)
	if s.Kind == MLP {
		if s.Activation = "relu"; keys["activation"].Given() {
			s.Activation = keys["activation"].OneOf("relu", "leaky_relu", "sigmoid", "tanh")
		}
		for _, item := range keys["hidden"].Items() {
			s.Hidden = append(s.Hidden, item.Int(1, maxUnits))
		}
	} else {
		for _, key := range []string{"hidden", "activation"} {
			if keys[key].Given() {
				keys[key].Failf("%s belongs to kind mlp; remove it, or change the kind", key)
			}
		}
	}
	if weights := countWeights(s.denseLayers()); len(s.Hidden) > maxLayers || weights > maxWeights {
		n.Failf("the model has %d hidden layers and %d weights, and the limits are %d and %d", len(s.Hidden), weights, maxLayers, maxWeights)
	}
	switch classes := len(s.Labels[0].Categories); {
	case s.Kind == Linear && s.Head() != RegressionHead:
		keys["kind"].Failf("kind linear needs a label with a range; for classes use logistic, softmax or mlp")
	case s.Kind == Logistic && (s.Head() == RegressionHead || classes > 2):
		keys["kind"].Failf("kind logistic needs a label with two classes, or labels; use linear for a range, and softmax for more classes")
	case s.Kind == Softmax && classes == 0:
		keys["kind"].Failf("kind softmax needs a label with classes; use linear for a range, and logistic for labels")
	}
}

func (s *Spec) parseMasks(n yamldoc.Node) {
	if !n.Given() {
		return
	}
	var given []string
	for _, item := range n.List() {
		mask := item.OneOf(FeatureMask, SampleMask, ClassMask)
		if mask == ClassMask && s.Head() == RegressionHead {
			item.Failf("a class mask needs classes or labels, and this label has a range; remove it")
		}
		given = append(given, mask)
	}
	// One order, so that the same masks always give the same circuit.
	s.Masks = slices.DeleteFunc([]string{FeatureMask, SampleMask, ClassMask}, func(m string) bool { return !slices.Contains(given, m) })
}

func (s *Spec) parseProtocol(n yamldoc.Node) {
	p := &s.Protocol
	*p = Protocol{BlockRows: defaultBlockRows, Shards: 1, Slices: 1}
	if !n.Given() {
		return
	}
	keys := n.Map("block_rows", "shards", "slices", "federated", "beacon", "enrolment", "amendments")
	s.parseEnrolment(keys["enrolment"])
	p.BlockRows = keys["block_rows"].IntOr(p.BlockRows, 1, maxBatch)
	p.Shards, p.Slices = keys["shards"].IntOr(1, 1, 64), keys["slices"].IntOr(1, 1, 64)
	p.Federated = keys["federated"].Given() && keys["federated"].Bool()
	p.Amendments = keys["amendments"].Given() && keys["amendments"].Bool()
	p.Beacon = keys["beacon"].Given() && keys["beacon"].OneOf("quicknet", "none") == "quicknet"
	if p.Federated && (s.Optimizer != BGD || p.Shards*p.Slices > 1 || p.Beacon) {
		keys["federated"].Failf("federation needs optimizer bgd, since a small batch's gradient gives its rows away, and has no shards, slices or beacon")
	}
}

func (s *Spec) parseEnrolment(n yamldoc.Node) {
	if !n.Given() {
		return
	}
	value := strings.ToLower(n.String())
	key, err := hex.DecodeString(value)
	switch {
	case value == "open" || value == "closed":
		s.Enrolment.Open = value == "open"
	case err == nil && len(key) == ed25519.PublicKeySize:
		s.Enrolment.Registrar = key
	default:
		n.Failf("enrolment must be closed, open, or the 64 hex digits that `zkuc registrar init` prints")
	}
}

func (s *Spec) parseDetection(n yamldoc.Node) {
	d := &s.Detection
	*d = Detection{PageRows: 1, MinPages: 1}
	if !n.Given() {
		return
	}
	keys := n.Map("threshold", "watch", "page_rows", "min_pages")
	d.Threshold = keys["threshold"].Float(1e-4, 1e6)
	d.Forever = keys["watch"].Given() && keys["watch"].OneOf("round", "forever") == "forever"
	d.PageRows, d.MinPages = keys["page_rows"].IntOr(1, 1, 256), keys["min_pages"].IntOr(1, 1, 256)
	if p := s.Protocol; s.StepsPerProof > 1 || p.Federated || p.Shards*p.Slices > 1 || s.Kind == Custom {
		n.Failf("detection needs a built-in model and one step in each proof, without shards, slices or federation; remove one of them")
	}
}
