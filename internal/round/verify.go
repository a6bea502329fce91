package round

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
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

// Bind fills the fresh slots.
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
	public := append(s.Values(s.Jobs[job].Slots), results...)
	for _, in := range s.publicInputs(&s.Jobs[job]) {
		public = append(public, in.values...)
	}
	return public
}

// Results picks a job's results from its witness's public signals.
func (s *Statement) Results(job int, public []ir.Element) []field.Element {
	return public[len(s.Jobs[job].Slots):][:resultCount(s.Spec, s.Jobs[job].Circuit)]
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
		result := func(t term) field.Element { return proved[t.job].Results[t.result] }
		left, right := l.combine(l.sources, result), l.combine(l.sinks, result)
		if !l.additive && (left.IsZero() || right.IsZero()) {
			return errors.New("a link has the value zero, which would match any rows")
		}
		if left != right {
			return errors.New(l.what)
		}
	}
	return nil
}

func (l *link) combine(terms []term, value func(term) field.Element) (total field.Element) {
	if !l.additive {
		total.SetOne()
	}
	for _, t := range terms {
		if v := value(t); l.additive {
			total.Add(&total, &v)
		} else {
			total.Mul(&total, v.Exp(v, big.NewInt(int64(t.times))))
		}
	}
	return total
}

// CheckProofs verifies each circuit's proofs together. CheckLinks must have passed.
func (s *Statement) CheckProofs(proved []Proved, keys map[string]*gnark.VerifyingKey) error {
	for _, name := range Names(s.Spec) {
		var claims []gnark.Claim
		var jobs []int
		for i, job := range s.Jobs {
			if job.Circuit == name {
				proof := gnark.Proof{Digest: keys[name].Digest(), Body: proved[i].Proof}
				claims, jobs = append(claims, gnark.Claim{Proof: proof, Public: s.Public(i, proved[i].Results)}), append(jobs, i)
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
			if key := [2]int{int(job.Slots[0]), j}; row > 0 && !proved[i].Results[j].IsZero() && !seen[key] {
				seen[key] = true
				steps[row]++
			}
		}
	}
	return steps
}
