package prover

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/cluster"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
)

// job is all that one proof needs, and is as secret as the rows and weights in it.
type job struct {
	context []byte
	parts   []part
}

// part has its outputs' commitments and blinders, and not their values.
type part struct {
	circuit         string
	runs            []int
	decays          []field.Element
	inputs, outputs []port
}

type port struct {
	name string
	rows []sumcheck.Row
}

func (a *Attempt) jobOf(segment *keyless.Segment, context []byte) *job {
	p, j := a.Plan, &job{context: context}
	widths := map[string]int{ports.Rows: p.RowWidth()}
	for _, m := range p.Carried {
		widths[m.Name] = m.Width
	}
	portsOf := func(refs map[string][]keyless.Ref, withValues bool) (all []port) {
		for _, name := range slices.Sorted(maps.Keys(refs)) {
			rows := make([]sumcheck.Row, len(refs[name]))
			for i, ref := range refs[name] {
				rows[i] = sumcheck.Row{Commitment: a.table[ref], Blinder: a.openings[ref].blinder}
				if withValues {
					rows[i].Values = a.values(ref, widths[name])
				}
			}
			all = append(all, port{name: name, rows: rows})
		}
		return all
	}
	for _, from := range segment.Parts() {
		j.parts = append(j.parts, part{
			circuit: from.Circuit, runs: from.Runs, decays: from.Public, inputs: portsOf(from.Inputs, true), outputs: portsOf(from.Outputs, false),
		})
	}
	return j
}

func (p *part) job() sumcheck.Job {
	j := sumcheck.Job{
		Runs: p.runs, Rows: map[string][]sumcheck.Row{}, Blinders: map[string][]field.Element{}, Commitments: map[string][]sumcheck.Commitment{},
	}
	for _, decay := range p.decays {
		j.Inputs = append(j.Inputs, map[string]ir.Vector{ports.Decay: {Wide: []field.Element{decay}}})
	}
	for _, input := range p.inputs {
		j.Rows[input.name] = input.rows
	}
	for _, output := range p.outputs {
		for _, row := range output.rows {
			j.Blinders[output.name] = append(j.Blinders[output.name], row.Blinder)
			j.Commitments[output.name] = append(j.Commitments[output.name], row.Commitment)
		}
	}
	return j
}

func (j *job) prove(circuits *keyless.Circuits) ([]byte, error) {
	var witnesses []*sumcheck.Witness
	for _, p := range j.parts {
		circuit, err := circuits.Compiled(p.circuit)
		if err != nil {
			return nil, err
		}
		witness, err := circuit.Solve(p.job())
		if err != nil {
			return nil, fmt.Errorf("the %s circuit: %w", p.circuit, err)
		}
		witnesses = append(witnesses, witness)
	}
	return sumcheck.Prove(j.context, witnesses...)
}

func (j *job) describe(c *codec.Codec) {
	describePort := func(p *port) {
		c.String(&p.name)
		codec.List(c, &p.rows, func(r *sumcheck.Row) { describeRow(c, r) })
	}
	c.Header("segment job", 1)
	c.Blob(&j.context)
	codec.List(c, &j.parts, func(p *part) {
		c.String(&p.circuit)
		codec.List(c, &p.runs, func(n *int) { c.Int(n, sumcheck.MaxInstances) })
		c.Elements(&p.decays)
		codec.List(c, &p.inputs, describePort)
		codec.List(c, &p.outputs, describePort)
	})
}

func describeRow(c *codec.Codec, r *sumcheck.Row) {
	const longestRow = 1 << 16 // that a circuit can commit to
	point := r.Commitment.Bytes()
	c.Fixed(point[:])
	c.Element(&r.Blinder)
	c.Varints(&r.Values.Small, longestRow)
	c.Elements(&r.Values.Wide)
	if !c.Reading() {
		return
	}
	var err error
	if r.Commitment, err = sumcheck.ParseCommitment(point[:]); err != nil {
		c.Failf("a commitment %v", err)
	}
	if r.Values.Small != nil && r.Values.Wide != nil {
		c.Failf("a row is malformed")
	}
}

const bundleKind = "spec bundle"

// offer implements cluster.Offer. A worker needs nothing but the spec.
type offer struct{ Spec string }

func (o *offer) describe(c *codec.Codec) {
	c.Header(bundleKind, 1)
	c.String(&o.Spec)
}

func (o offer) Bundle() ([]byte, error) { return codec.Encode(o.describe), nil }

// IsBundle tells this ledger version's bundles from the other's.
func IsBundle(data []byte) bool { return bytes.HasPrefix(data, []byte("zkuc "+bundleKind+"\n")) }

// Unbundle is the worker's side: it returns what proves a project's jobs.
func Unbundle(data []byte) (cluster.Solver, error) {
	var o offer
	if err := codec.Decode(data, o.describe); err != nil {
		return nil, err
	}
	spec, err := models.ParseSpec("the bundle's spec", []byte(o.Spec))
	if err != nil {
		return nil, err
	}
	l, err := models.New(spec, models.Options{CircuitVersion: keyless.CircuitVersion})
	if err != nil {
		return nil, err
	}
	circuits, err := keyless.NewCircuits(l)
	if err != nil {
		return nil, err
	}
	return func(data []byte) ([]byte, error) {
		var j job
		if err := codec.Decode(data, j.describe); err != nil {
			return nil, err
		}
		return j.prove(circuits)
	}, nil
}
