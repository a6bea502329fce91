package round

import (
	"fmt"
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
)

// Proved is a job's results and proof.
type Proved struct {
	Results []field.Element
	Proof   []byte
}

// Describe is its encoding.
func (p *Proved) Describe(c *codec.Codec) {
	c.Elements(&p.Results)
	c.Blob(&p.Proof)
}

// Describe is its encoding.
func (h *Header) Describe(c *codec.Codec) {
	c.Int(&h.Number, math.MaxInt32)
	codec.List(c, &h.From, func(from *int) { c.Int(from, math.MaxInt32) })
	c.Int(&h.Pages, math.MaxInt32)
}

// Statement is a plan with every commitment fixed, and so with its challenges.
type Statement struct {
	*Plan
	values []field.Element
	// The pairs (a, g) of the row link and of the watch list, and the point of the shares.
	rowChallenge, watchChallenge, shareChallenge []field.Element
}

// Bind fills the fresh slots. The challenges hash every slot, pads included, so no row or pad can
// be chosen after them.
func (p *Plan) Bind(commitments []field.Element) (*Statement, error) {
	if len(commitments) != len(p.Fresh) {
		return nil, fmt.Errorf("it has %d commitments, and its schedule needs %d", len(commitments), len(p.Fresh))
	}
	s := &Statement{Plan: p, values: slices.Clone(p.values)}
	for i, slot := range p.Fresh {
		s.values[slot] = commitments[i]
	}
	transcript := domain.Hash("zkuc/transcript/1", p.Project[:], p.Seed, codec.Encode(p.Describe), codec.Encode(func(c *codec.Codec) { c.Elements(&s.values) }))
	challenges := make([]field.Element, 5)
	for i := range challenges {
		challenges[i] = domain.Element("zkuc/challenge/1", transcript[:], domain.Number(i))
	}
	s.rowChallenge, s.watchChallenge, s.shareChallenge = challenges[0:2], challenges[2:4], challenges[4:]
	return s, nil
}

// unbound has zero for every challenge, which is enough for a rehearsal.
func (p *Plan) unbound() *Statement {
	zeros := make([]field.Element, 2)
	return &Statement{Plan: p, values: slices.Clone(p.values), rowChallenge: zeros, watchChallenge: zeros, shareChallenge: zeros[:1]}
}

// Values returns some slots' commitments.
func (s *Statement) Values(slots []Slot) []field.Element {
	out := make([]field.Element, len(slots))
	for i, slot := range slots {
		out[i] = s.values[slot]
	}
	return out
}

type input struct {
	name   string
	values []field.Element
}

func whole(numbers ...int) []field.Element {
	out := make([]field.Element, len(numbers))
	for i, n := range numbers {
		out[i] = field.Int(int64(n))
	}
	return out
}

// publicInputs follows the order in which the circuits declare them.
func (s *Statement) publicInputs(job *Job) []input {
	switch job.Circuit {
	case Apply:
		b := &s.Blocks[job.Block]
		return s.applyInputs(s.Project, b, s.Number, s.first[job.Block], job.Frozen, s.rowChallenge, s.watchChallenge)
	case Train, Accumulate:
		return []input{{"challenge", s.rowChallenge}, {"rows", whole(job.Rows...)}}
	case Page:
		return []input{{"challenge", s.watchChallenge}}
	case Share:
		return []input{{"challenge", s.shareChallenge}}
	}
	return nil
}

func (m *Model) applyInputs(project [32]byte, b *Block, round, first int, frozen bool, challenge, watchChallenge []field.Element) []input {
	inputs := []input{{"challenge", challenge}}
	if detects(m.Spec) {
		inputs = append(inputs, input{"watch_challenge", watchChallenge})
	}
	flag := 0
	if frozen {
		flag = 1
	}
	return append(inputs,
		input{"project", []field.Element{domain.Element("zkuc/project/1", project[:])}}, input{"round", whole(round)},
		input{"owner", b.Key[:]}, input{"block", whole(b.Number)}, input{"count", whole(b.Rows)}, input{"first", whole(first)}, input{"frozen", whole(flag)})
}

// Public returns the public signals that a job's proof must hold for.
func (s *Statement) Public(job int, results []field.Element) []ir.Element {
	public := append(s.Values(s.slotsOf(&s.Jobs[job])), results...)
	for _, in := range s.publicInputs(&s.Jobs[job]) {
		public = append(public, in.values...)
	}
	return public
}

// Results picks a job's results from its witness's public signals.
func (s *Statement) Results(job int, public []ir.Element) []field.Element {
	return public[len(commitments(s.Spec, s.Jobs[job].Circuit)):][:resultCount(s.Spec, s.Jobs[job].Circuit)]
}

// CheckLinks checks the number of results, and the equations between them.
func (s *Statement) CheckLinks(proved []Proved) error {
	if len(proved) != len(s.Jobs) {
		return fmt.Errorf("it has %d proofs, and its schedule needs %d", len(proved), len(s.Jobs))
	}
	for i, job := range s.Jobs {
		if len(proved[i].Results) != resultCount(s.Spec, job.Circuit) {
			return fmt.Errorf("proof %d has the wrong number of results", i+1)
		}
	}
	for _, l := range s.links {
		if err := l.check(proved); err != nil {
			return err
		}
	}
	return nil
}

// CheckProofs verifies each circuit's proofs together. CheckLinks must have passed.
func (s *Statement) CheckProofs(proved []Proved, keys map[string]backend.VerifyingKey) error {
	for _, name := range Names(s.Spec) {
		var claims []backend.Claim
		var jobs []int
		for i, job := range s.Jobs {
			if job.Circuit == name {
				claims, jobs = append(claims, backend.Claim{Body: proved[i].Proof, Public: s.Public(i, proved[i].Results)}), append(jobs, i)
			}
		}
		if failed, err := keys[name].VerifyAll(claims); err != nil {
			return fmt.Errorf("proof %d (%s): %w", jobs[failed]+1, name, err)
		}
	}
	return nil
}

// Flags counts, for each flagged row index, the steps in which it was flagged.
func (s *Statement) Flags(proved []Proved) map[int]int {
	steps, seen := map[int]int{}, map[[2]int]bool{}
	for i, job := range s.Jobs {
		if job.Circuit != Flag {
			continue
		}
		for j, row := range job.Rows {
			if key := [2]int{int(job.Slots.Batch), j}; row > 0 && !proved[i].Results[j].IsZero() && !seen[key] {
				seen[key] = true
				steps[row]++
			}
		}
	}
	return steps
}
