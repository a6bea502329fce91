package keyed

import (
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Model is the weights after each slice of each shard, and the pages of a lasting watch.
type Model struct {
	model       *round.Model
	Checkpoints [][]round.Opening
	Pages       []round.Opening
}

// NewModel is the model before the first round.
func (s *Scheme) NewModel() scheme.Model { return &Model{model: s.Model} }

// Describe is its encoding.
func (m *Model) Describe(c *codec.Codec) {
	opening := func(o *round.Opening) {
		scheme.DescribeRows(c, m.model.Learner, &o.Rows)
		codec.List(c, &o.Values, c.Elements)
		c.Element(&o.Blinder)
	}
	codec.List(c, &m.Checkpoints, func(shard *[]round.Opening) { codec.List(c, shard, opening) })
	codec.List(c, &m.Pages, opening)
}

// Ensemble returns each shard's last checkpoint.
func (m *Model) Ensemble() (ensemble []models.Opening) {
	for _, checkpoints := range m.Checkpoints {
		ensemble = append(ensemble, m.model.Weights(checkpoints[len(checkpoints)-1]))
	}
	return ensemble
}

// Weights leaves out the blinders.
func (m *Model) Weights() (weights [][]float64) {
	for _, o := range m.Ensemble() {
		weights = append(weights, o.Weights)
	}
	return weights
}
