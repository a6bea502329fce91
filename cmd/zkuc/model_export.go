package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/onnx"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// modelOrigin says which proved model a result is about.
type modelOrigin struct {
	Project string `json:"project"`
	Round   int    `json:"round"`
	Shards  int    `json:"shards"`
}

// provedModel is the latest round's. It predicts the mean of its shards' predictions.
type provedModel struct {
	modelOrigin
	learner *models.Learner
	weights [][]float64
}

func latestModel(t *unlearn.Trainer) (*provedModel, error) {
	weights, err := t.Weights()
	if err != nil {
		return nil, err
	}
	status, err := t.Status()
	if err != nil {
		return nil, err
	}
	learner, err := models.New(t.ModelSpec(), models.Options{})
	if err != nil {
		return nil, err
	}
	return &provedModel{modelOrigin{status.Project, len(status.Rounds), len(weights)}, learner, weights}, nil
}

// exportModelCommand serves any role whose folder is a trainer's.
func exportModelCommand(c *console, role string) *cobra.Command {
	var out string
	example := fmt.Sprintf("  zkuc %[1]s export %[1]s -o model.onnx\n  zkuc %[1]s export %[1]s -o model.json", role)
	var command *cobra.Command
	command = trainerAction(c, "export DIR -o FILE", "Write the latest model for use outside zkuc", example, 1, 1,
		func(t *unlearn.Trainer, _ []string) error {
			if err := checkCopyPlace(out, command.Flags().Arg(0)); err != nil {
				return err
			}
			m, err := latestModel(t)
			if err != nil {
				return err
			}
			if err := m.write(out); err != nil {
				return err
			}
			c.say("%s: %s, in the table's own units. Keep it secret.\n", out, m.title())
			c.warn("%s is a copy, which later rounds cannot erase: it keeps what it learnt from rows that are "+
				"forgotten later. Replace it after each round", out)
			return result(c, struct {
				written
				modelOrigin
			}{written{out}, m.modelOrigin})
		})
	outFlag(command, &out, "the secret `file` to write: ONNX if it ends in .onnx, else JSON")
	required(command, "out")
	return command
}

func (o modelOrigin) title() string {
	title := fmt.Sprintf("the model of round %d of project %.16s", o.Round, o.Project)
	if o.Shards > 1 {
		title += fmt.Sprintf(" (the mean of %d shards)", o.Shards)
	}
	return title
}

func (m *provedModel) write(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".onnx") {
		return m.writeJSON(path)
	}
	data, err := onnx.ExportRound(m.learner, m.Project, m.Round, m.weights...)
	if err != nil {
		return err
	}
	return files.Write(path, data, files.Secret)
}

// shardedVersion keeps a reader of version 1 from taking a file without layers for a model.
const shardedVersion = 2

// exportedRound is the JSON of `train --export`, with its origin. With shards, MeanOf replaces Layers.
type exportedRound struct {
	*models.Exported
	modelOrigin
	Layers []models.ExportedLayer   `json:"layers,omitempty"`
	MeanOf [][]models.ExportedLayer `json:"mean_of,omitempty"`
}

func (m *provedModel) writeJSON(path string) error {
	file := exportedRound{modelOrigin: m.modelOrigin}
	for _, weights := range m.weights {
		shard, err := m.learner.Export(weights)
		if err != nil {
			return err
		}
		file.Exported, file.MeanOf = shard, append(file.MeanOf, shard.Layers)
	}
	if m.Shards == 1 {
		file.Layers, file.MeanOf = file.MeanOf[0], nil
	} else {
		file.Version = shardedVersion
	}
	return files.WriteJSON(path, file, files.Secret)
}
