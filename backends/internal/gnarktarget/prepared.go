package gnarktarget

import (
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/ir"
)

// Prepare takes a circuit that this target compiled.
func (Groth16) Prepare(c backend.Circuit) []byte { return c.(circuit).Prepare() }

// ParsePrepared shares the data's memory.
func (Groth16) ParsePrepared(source *ir.Circuit, data []byte) (backend.KeyReader, error) {
	parsed, err := gnark.ParsePrepared(source, data)
	if err != nil {
		return nil, err
	}
	return prepared{parsed}, nil
}

type prepared struct{ *gnark.Prepared }

func (p prepared) ParseProvingKey(data []byte) (backend.ProvingKey, error) {
	return adoptKey(p.Prepared.ParseProvingKey(data))
}
