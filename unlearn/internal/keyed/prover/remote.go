package prover

import (
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
)

// bundle is all that a worker needs to prove one circuit.
type bundle struct {
	Spec     string
	Settings folder.Settings
	Key      []byte
}

func (b *bundle) describe(c *codec.Codec) {
	c.Header("key bundle", 1)
	for _, s := range []*string{&b.Spec, &b.Settings.Target, &b.Settings.RangeChecks, &b.Settings.Circuit} {
		c.String(s)
	}
	c.Blob(&b.Key)
}

// offer implements cluster.Offer for one circuit.
type offer struct{ circuit *folder.Dir }

func (o offer) Bundle() ([]byte, error) {
	key, err := o.circuit.ProvingKeyFile()
	if err != nil {
		return nil, err
	}
	b := bundle{Spec: o.circuit.Spec, Settings: o.circuit.Settings, Key: key}
	return codec.Encode(b.describe), nil
}

func describeInputs(inputs ir.Inputs) func(*codec.Codec) {
	return func(c *codec.Codec) {
		names := slices.Sorted(maps.Keys(inputs))
		codec.List(c, &names, func(name *string) {
			c.String(name)
			values := inputs[*name]
			c.Elements(&values)
			if c.Reading() {
				inputs[*name] = values
			}
		})
	}
}

// Unbundle is the worker's side: it compiles the circuit again, and returns what proves its jobs.
func Unbundle(data []byte) (cluster.Solver, error) {
	var b bundle
	if err := codec.Decode(data, b.describe); err != nil {
		return nil, err
	}
	d, err := build("", b.Spec, b.Settings)
	if err != nil {
		return nil, err
	}
	circuit, err := d.Keyed()
	if err != nil {
		return nil, err
	}
	key, err := circuit.ParseProvingKey(b.Key)
	if err != nil {
		return nil, err
	}
	return func(job []byte) ([]byte, error) {
		inputs := ir.Inputs{}
		if err := codec.Decode(job, describeInputs(inputs)); err != nil {
			return nil, err
		}
		witness, err := d.IR.Run(inputs)
		if err != nil {
			return nil, err
		}
		return key.Prove(witness)
	}, nil
}
