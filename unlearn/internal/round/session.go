package round

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// Secrets is what a party brings to a round.
type Secrets struct {
	// Seed is drawn for this round alone. Every blinder and pad follows from it, so that an
	// interrupted round can go on.
	Seed        [32]byte
	States      map[int]scheme.State // by block
	Requests    map[int]scheme.Request
	Checkpoints [][]Opening
	Pages       []Opening
}

// Session works through one party's jobs in order.
type Session struct {
	*Plan
	secrets Secrets
	// Openings holds what is known of each slot. A federation's parties add what they send each other.
	Openings map[Slot]*Opening
	// Rows is every row after its apply job, by its index. Dropped is what those jobs dropped.
	Rows    map[int]models.Row
	Dropped []models.Row

	rehearsed *Statement
	pads      map[Slot]field.Element
	lastUse   map[Slot]int
}

// NewSession starts before the first job.
func NewSession(p *Plan, secrets Secrets) (*Session, error) {
	s := &Session{Plan: p, secrets: secrets, Openings: map[Slot]*Opening{}, Rows: map[int]models.Row{}, rehearsed: p.unbound(), lastUse: map[Slot]int{}}
	weights, err := p.Model.initialWeights()
	if err != nil {
		return nil, err
	}
	sum, err := p.Model.zeroSum()
	if err != nil {
		return nil, err
	}
	s.Openings[p.initialWeights], s.Openings[p.zeroSum] = &weights, &sum
	for shard, slots := range p.Reused {
		for slice, slot := range slots {
			s.Openings[slot] = &secrets.Checkpoints[shard][slice]
		}
	}
	for i := range p.Context.Pages {
		s.Openings[p.Watched[i]] = &secrets.Pages[i]
	}
	for i, job := range p.Jobs {
		for _, slot := range p.slotsOf(&job) {
			s.lastUse[slot] = i
		}
	}
	for _, slot := range slices.Concat(p.After, p.Watched, slices.Concat(p.Trained...)) {
		delete(s.lastUse, slot)
	}
	s.drawPads()
	return s, nil
}

func (s *Session) draw(tag string, slot Slot) field.Element {
	return domain.Element(tag, s.Project[:], s.secrets.Seed[:], domain.Number(int(slot)))
}

func (s *Session) drawPads() {
	s.pads = map[Slot]field.Element{}
	for _, l := range s.links {
		for _, t := range slices.Concat(l.sources, l.sinks) {
			s.pads[t.pad] = s.draw("zkuc/pad/1", t.pad)
		}
		l.balance(s.pads)
	}
}

// Open gives a slot its values and a fresh blinder.
func (s *Session) Open(slot Slot, values ...[]field.Element) *Opening {
	s.Openings[slot] = &Opening{Values: values, Blinder: s.draw("zkuc/blinder/1", slot)}
	return s.Openings[slot]
}

// prepare creates the openings that a job is the first to use.
func (s *Session) prepare(job *Job) {
	for _, name := range commitments(s.Spec, job.Circuit) {
		slot := job.Slots.of(name)
		if s.Openings[slot] != nil {
			continue
		}
		o := s.Open(slot)
		switch name {
		case padPart, watchPadPart:
			o.Values = [][]field.Element{{s.pads[slot]}}
		case batchPart:
			for _, index := range job.Rows {
				row, ok := s.Rows[index]
				if !ok {
					row = models.Row{Features: make([]float64, s.Spec.Inputs()), Labels: make([]float64, s.Spec.Outputs()), Absent: true}
				}
				o.Rows = append(o.Rows, row)
			}
		case pagePart:
			n := min(len(s.Dropped), s.Spec.Detection.PageRows)
			o.Rows, s.Dropped = s.Dropped[:n], s.Dropped[n:]
		}
	}
}

// Inputs returns a rehearsed job's inputs under a statement's challenges.
func (s *Session) Inputs(statement *Statement, index int) (ir.Inputs, error) {
	job, inputs := &s.Jobs[index], ir.Inputs{}
	for _, in := range statement.publicInputs(job) {
		inputs[in.name] = in.values
	}
	for _, name := range commitments(s.Spec, job.Circuit) {
		o := *s.Openings[job.Slots.of(name)]
		if name == afterPart {
			o.Values = nil // the circuit computes them
		}
		o.fillValues(inputs, name)
		if err := s.fillRows(inputs, name, o.Rows); err != nil {
			return nil, err
		}
	}
	if job.Circuit == Apply {
		return inputs, s.fillApply(inputs, s.Project, s.secrets.States[job.Block], s.secrets.Requests[job.Block])
	}
	return inputs, nil
}

func (s *Session) fillRows(inputs ir.Inputs, name part, rows []models.Row) error {
	switch name {
	case pagePart:
		return s.Learner.EncodeBatch(inputs, name.rows(0), rows, s.Spec.Detection.PageRows)
	case batchPart:
		for i := 0; i*s.Spec.Batch < len(rows); i++ {
			if err := s.Learner.EncodeBatch(inputs, name.rows(i), rows[i*s.Spec.Batch:][:s.Spec.Batch], s.Spec.Batch); err != nil {
				return err
			}
		}
	}
	return nil
}

// Rehearse computes a job natively, which fixes its commitments and what later jobs read.
func (s *Session) Rehearse(index int) error {
	job := &s.Jobs[index]
	if job.Circuit == Flag {
		return nil // it commits to nothing new
	}
	s.prepare(job)
	inputs, err := s.Inputs(s.rehearsed, index)
	if err != nil {
		return err
	}
	w, err := s.rehearse(job.Circuit, inputs)
	if err != nil {
		return fmt.Errorf("job %d (%s): %w", index+1, job.Circuit, err)
	}
	for _, name := range commitments(s.Spec, job.Circuit) {
		slot := job.Slots.of(name)
		o := s.Openings[slot]
		o.Commitment = w.Named(name.commitment())[0]
		s.rehearsed.values[slot] = o.Commitment
		for name == afterPart && w.Named(name.list(len(o.Values))) != nil {
			o.Values = append(o.Values, w.Named(name.list(len(o.Values))))
		}
	}
	if job.Circuit == Apply {
		before := s.secrets.States[job.Block].Rows
		after := s.rowsAfter(w, len(before))
		s.Openings[job.Slots.After].Rows, s.Dropped = after, append(s.Dropped, scheme.Dropped(before, after)...)
		for i, row := range after {
			s.Rows[s.first[job.Block]+i] = row
		}
	}
	return nil
}

// Release forgets the openings that no later job needs and that the round does not leave behind.
func (s *Session) Release(index int) {
	for _, slot := range s.slotsOf(&s.Jobs[index]) {
		if last, ok := s.lastUse[slot]; ok && last == index {
			delete(s.Openings, slot)
		}
	}
}

// Commitments returns the fresh slots' values, with zero for those of jobs not rehearsed.
func (s *Session) Commitments() []field.Element { return s.rehearsed.Values(s.Fresh) }
