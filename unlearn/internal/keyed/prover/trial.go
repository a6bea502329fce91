package prover

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// OwnerCircuits are those that an owner proves in a federation.
var OwnerCircuits = []string{round.Apply, round.Accumulate, round.Share}

// trialKind says what the made-up owner of a trial asks for.
type trialKind int

const (
	noRequest trialKind = iota
	forgetAll
	changeSome
)

// TryKeys does what can be done for proving keys that she cannot derive: it checks their points,
// and proves generated rows with and without a request. That finds a key that fails on requests as
// such. It does not find one that is aimed at particular values.
func (p *Pool) TryKeys() error {
	for _, name := range OwnerCircuits {
		key, err := p.Key(name)
		if err != nil {
			return err
		}
		if err := key.Check(); err != nil {
			return verdict.Refusef("%s: the proving key is damaged or rigged: %w; get the project's keys again", p.Circuit(name).Path, err)
		}
	}
	for _, kind := range []trialKind{noRequest, forgetAll, changeSome} {
		s, err := trialSession(p.ledger, kind)
		if err != nil {
			return err
		}
		for _, name := range OwnerCircuits {
			if err := p.tryKey(s, name); err != nil {
				return err
			}
		}
	}
	return nil
}

// tryKey proves the session's first job of one circuit.
func (p *Pool) tryKey(s *round.Session, name string) error {
	statement, err := s.Bind(s.Commitments())
	if err != nil {
		return err
	}
	inputs, err := s.Inputs(statement, slices.IndexFunc(s.Jobs, func(job round.Job) bool { return job.Circuit == name }))
	if err != nil {
		return err
	}
	witness, err := p.Circuit(name).IR.Run(inputs)
	if err != nil {
		return err
	}
	key, err := p.Key(name)
	if err != nil {
		return err
	}
	if _, err := key.Prove(witness); err != nil {
		return verdict.Refusef("%s: the proving key fails on generated rows, so it is damaged or rigged; get the project's keys again",
			p.Circuit(name).Path)
	}
	return nil
}

// trialSession rehearses the first epoch of a made-up owner with one block of generated rows.
func trialSession(l *ledger.Ledger, kind trialKind) (*round.Session, error) {
	model := keyed.Of(l).Model
	spec, signer := model.Spec, eddsa.Secret(scheme.NewSeed())
	block := round.Block{Number: 1, Rows: min(spec.Protocol.BlockRows, spec.MaxRows)}
	block.Key, _ = signer.Public().Point()
	ratchet := scheme.NewSeed()
	rows := scheme.State{Rows: synthetic.Rows(spec, block.Rows, 0), Secret: ratchet[:]}
	enrolled, err := model.Advance(l.Project, block, rows, scheme.Request{})
	if err != nil {
		return nil, err
	}
	block.State = enrolled.Mark
	header := round.Header{Number: len(l.Rounds) + 1, From: []int{0}}
	var request scheme.Request
	if kind != noRequest {
		request.Round = header.Number
		for _, row := range enrolled.Rows {
			request.Masks = append(request.Masks, trialMasks(model, row, kind))
		}
		moved, err := model.Advance(l.Project, block, enrolled.State, request)
		if err != nil {
			return nil, err
		}
		signature := signer.Sign(moved.Message)
		request.Seal = signature[:]
	}
	other := block // a federation needs two owners
	other.Owner = 1
	federation := &round.Context{Model: model, Project: l.Project, Blocks: []round.Block{block, other}}
	plan, err := round.NewPlan(federation, header, math.MaxInt)
	if err != nil {
		return nil, err
	}
	s, err := round.NewSession(plan, round.Secrets{
		Seed: scheme.NewSeed(), States: map[int]scheme.State{0: enrolled.State}, Requests: map[int]scheme.Request{0: request},
	})
	if err != nil {
		return nil, err
	}
	for _, job := range plan.Epochs()[0].Owners {
		if plan.Jobs[job].Party != 0 {
			continue
		}
		if err := s.Rehearse(job); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// trialMasks forgets all of a row, or relabels it and forgets at random.
func trialMasks(m *round.Model, row models.Row, kind trialKind) map[string][]bool {
	masks := map[string][]bool{}
	for _, rule := range m.Learner.Rules() {
		bits := make([]bool, rule.Bits)
		for i := 0; kind == changeSome && i < len(bits); i++ {
			if rule.Name == models.ClassMask { // rotating a label keeps it one-hot
				bits[i] = len(bits) == 1 || row.Labels[i] != row.Labels[(i+1)%len(bits)]
			} else {
				bits[i] = scheme.NewSeed()[0]&1 == 1
			}
		}
		masks[rule.Name] = bits
	}
	return masks
}
