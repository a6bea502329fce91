package keyless

import (
	"slices"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/ports"
)

// segmentCost bounds a proof's working set, at a little over a gigabyte. It is part of the protocol,
// since it decides how many proofs a round has.
const segmentCost = 48 << 20

// Part is one statement of a proof, with commitments by their places in the table.
type Part struct {
	Circuit         string
	Runs            []int
	Inputs, Outputs map[string][]Ref
	// Public holds each instance's decay, if the circuit has one.
	Public []field.Element
}

// Segment is what one proof shows. Its parts are listed only when they are needed.
type Segment struct {
	plan   *Plan
	groups []group
	runs   []Run
	// Cost is its share of the round's work.
	Cost int
}

// group is one instance of apply.
type group struct {
	block *Block
	index int
}

// Segments fills proofs in turn with the groups of rows that are applied, and then with the runs.
func (p *Plan) Segments() ([]*Segment, error) {
	costs := map[string]int{}
	for _, name := range []string{Form, Apply, Step, Settle} {
		var err error
		if costs[name], err = p.cost(name); err != nil {
			return nil, err
		}
	}
	var all []*Segment
	instances := 0
	room := func(cost, n int) *Segment {
		if len(all) == 0 || all[len(all)-1].Cost+cost > p.SegmentCost || instances+n > sumcheck.MaxInstances {
			all, instances = append(all, &Segment{plan: p}), 0
		}
		last := all[len(all)-1]
		last.Cost, instances = last.Cost+cost, instances+n
		return last
	}
	for i := range p.Blocks {
		b, cost, n := &p.Blocks[i], costs[Apply], 1
		if b.New {
			cost, n = cost+p.GroupRows*costs[Form], p.GroupRows
		}
		for index := range p.groups(b.After.Len) {
			s := room(cost, n)
			s.groups = append(s.groups, group{block: b, index: index})
		}
	}
	for _, run := range p.Runs {
		s := room(run.Steps*costs[Step]+costs[Settle], run.Steps)
		s.runs = append(s.runs, run)
	}
	return all, nil
}

func newPart(circuit string) *Part {
	return &Part{Circuit: circuit, Inputs: map[string][]Ref{}, Outputs: map[string][]Ref{}}
}

// addInstance counts one more instance of a circuit that carries nothing.
func (p *Part) addInstance() {
	if p.Runs == nil {
		p.Runs = []int{0}
	}
	p.Runs[0]++
}

func addMatrices(named map[string][]Ref, prefix string, matrices []Matrix, s Span) {
	at := 0
	for _, m := range matrices {
		for range m.Rows {
			named[prefix+m.Name] = append(named[prefix+m.Name], s.At(at))
			at++
		}
	}
}

// Parts says which commitment stands where. Parts that share one are tied together by it.
func (s *Segment) Parts() []*Part {
	form, apply, step, settle := newPart(Form), newPart(Apply), newPart(Step), newPart(Settle)
	for _, g := range s.groups {
		s.addGroup(form, apply, g)
	}
	for _, run := range s.runs {
		s.addRun(step, settle, run)
	}
	return slices.DeleteFunc([]*Part{form, apply, step, settle}, func(p *Part) bool { return p.Runs == nil })
}

func (s *Segment) addGroup(form, apply *Part, g group) {
	b, size := g.block, s.plan.GroupRows
	apply.addInstance()
	for row := g.index * size; row < (g.index+1)*size; row++ {
		apply.Inputs[ports.Rows] = append(apply.Inputs[ports.Rows], b.Before.At(row))
		apply.Outputs[ports.NextPrefix+ports.Rows] = append(apply.Outputs[ports.NextPrefix+ports.Rows], b.After.At(row))
		if b.New && row < b.Rows {
			form.addInstance()
			form.Inputs[ports.Rows] = append(form.Inputs[ports.Rows], b.Before.At(row))
		}
	}
	for kind := range Kinds {
		if b.Requests[kind].Len > 0 {
			apply.Inputs[kind.Input()] = append(apply.Inputs[kind.Input()], b.Requests[kind].At(g.index))
		}
	}
}

func (s *Segment) addRun(step, settle *Part, run Run) {
	p := s.plan
	step.Runs = append(step.Runs, run.Steps)
	addMatrices(step.Inputs, "", p.Carried, run.Start)
	addMatrices(step.Outputs, "", p.Carried, run.End)
	for _, batch := range run.Batches() {
		step.Inputs[ports.Rows] = append(step.Inputs[ports.Rows], batch...)
		if p.FullBatch() {
			addMatrices(step.Inputs, "", p.Weights, run.Weights)
		}
	}
	if run.Settled.Len == 0 {
		return
	}
	settle.addInstance()
	addMatrices(settle.Inputs, "", p.Carried, run.End)
	addMatrices(settle.Outputs, ports.NextPrefix, p.Weights, run.Settled)
	if p.FullBatch() {
		addMatrices(settle.Inputs, "", p.Weights, run.Weights)
	} else {
		settle.Public = append(settle.Public, p.Learner.SettleDecay(run.Steps))
	}
}

// resolve replaces each place by the commitment that stands there.
func resolve(named map[string][]Ref, table []sumcheck.Commitment) map[string][]sumcheck.Commitment {
	out := make(map[string][]sumcheck.Commitment, len(named))
	for name, refs := range named {
		for _, ref := range refs {
			out[name] = append(out[name], table[ref])
		}
	}
	return out
}

// Verify checks the segment's proof against the round's table.
func (s *Segment) Verify(context, proof []byte, table []sumcheck.Commitment) error {
	var statements []sumcheck.Statement
	for _, part := range s.Parts() {
		circuit, err := s.plan.Compiled(part.Circuit)
		if err != nil {
			return err
		}
		statements = append(statements, sumcheck.Statement{
			Circuit: circuit, Runs: part.Runs, Public: part.Public, Inputs: resolve(part.Inputs, table), Outputs: resolve(part.Outputs, table),
		})
	}
	return sumcheck.Verify(context, proof, statements...)
}
