package workdir

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/onnx"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
)

const modelVersion = 1

// modelFile is secret: it opens the commitment. Weights and their commitment are alike in both circuit
// versions, so it always states the first.
type modelFile struct {
	Version        int       `json:"version"`
	CircuitVersion int       `json:"circuit_version"`
	Commitment     string    `json:"commitment"`
	Blinder        string    `json:"blinder"`
	Weights        []float64 `json:"weights"`
	Spec           string    `json:"spec"`
}

// Model is trained weights with their spec.
type Model struct {
	Learner *models.Learner
	models.Opening
	Commitment string
}

// SaveModel returns the commitment.
func SaveModel(path string, l *models.Learner, o models.Opening) (string, error) {
	f, err := newModelFile(l, o)
	if err != nil {
		return "", err
	}
	return f.Commitment, files.WriteJSON(path, f, files.Secret)
}

func newModelFile(l *models.Learner, o models.Opening) (modelFile, error) {
	commitment, err := l.Commitment(o.Weights, o.Blinder)
	if err != nil {
		return modelFile{}, err
	}
	return modelFile{
		Version: modelVersion, CircuitVersion: models.CircuitVersion, Commitment: field.Decimal(commitment),
		Blinder: field.Decimal(o.Blinder), Weights: o.Weights, Spec: l.Spec().Text(),
	}, nil
}

// ExportModel writes a model in the table's units: as ONNX if the name ends in .onnx, and else as JSON.
// Only ONNX holds an ensemble. The file is secret, as the weights are.
func ExportModel(path string, l *models.Learner, ensemble ...[]float64) error {
	if strings.EqualFold(filepath.Ext(path), ".onnx") {
		data, err := onnx.Export(l, ensemble...)
		if err != nil {
			return err
		}
		return files.Write(path, data, files.Secret)
	}
	if len(ensemble) != 1 {
		return fmt.Errorf("%s: JSON holds one model, and this is the mean of %d; write a .onnx file", path, len(ensemble))
	}
	exported, err := l.Export(ensemble[0])
	if err != nil {
		return err
	}
	return files.WriteJSON(path, exported, files.Secret)
}

// LoadModel checks that the weights open the commitment.
func LoadModel(path string) (*Model, error) {
	var f modelFile
	if err := files.ReadJSON(path, "a model from `zkuc train -o`", modelVersion, &f); err != nil {
		return nil, err
	}
	if f.Spec == "" || f.CircuitVersion != models.CircuitVersion {
		return nil, fmt.Errorf("%s: is not a model of circuit version %d; make one with `zkuc train SPEC DATA -o FILE`", path, models.CircuitVersion)
	}
	spec, err := models.ParseSpec(path+" (spec)", []byte(f.Spec))
	if err != nil {
		return nil, err
	}
	m := &Model{Commitment: f.Commitment}
	if m.Learner, err = models.New(spec, models.Options{}); err != nil {
		return nil, err
	}
	format := m.Learner.WeightFormat()
	m.Weights = format.Decode(format.Encode(f.Weights...))
	if m.Blinder, err = field.Parse(f.Blinder); err == nil {
		if commitment, err := m.Learner.Commitment(m.Weights, m.Blinder); err == nil && field.Decimal(commitment) == f.Commitment {
			return m, nil
		}
	}
	return nil, fmt.Errorf("%s: its weights and blinder do not open its commitment, so it was changed or damaged", path)
}
