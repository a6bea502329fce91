package unlearn

import (
	"math"
	"slices"

	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// trialKind says what the made-up owner of a trial asks for.
type trialKind int

const (
	noRequest trialKind = iota
	forgetAll
	changeSome
)

// tryKeys does what can be done for proving keys that she cannot derive: it checks their points,
// and proves generated rows with and without a request. That finds a key that fails on requests as
// such. It does not find one that is aimed at particular values.
func (p *prover) tryKeys() error {
	for _, name := range ownerCircuits {
		key, err := p.keys[name]()
		if err != nil {
			return err
		}
		if err := key.Check(); err != nil {
			return verdict.Refusef("%s: the proving key is damaged or rigged: %w; get the project's keys again", p.circuits[name].Path, err)
		}
	}
	for _, kind := range []trialKind{noRequest, forgetAll, changeSome} {
		s, err := trialSession(p.ledger, kind)
		if err != nil {
			return err
		}
		for _, name := range ownerCircuits {
			if err := p.tryKey(s, name); err != nil {
				return err
			}
		}
	}
	return nil
}

// tryKey proves the session's first job of one circuit.
func (p *prover) tryKey(s *round.Session, name string) error {
	statement, err := s.Bind(s.Commitments())
	if err != nil {
		return err
	}
	inputs, err := s.Inputs(statement, slices.IndexFunc(s.Jobs, func(job round.Job) bool { return job.Circuit == name }))
	if err != nil {
		return err
	}
	witness, err := p.circuits[name].IR.Run(inputs)
	if err != nil {
		return err
	}
	key, err := p.keys[name]()
	if err != nil {
		return err
	}
	if _, err := key.Prove(witness); err != nil {
		return verdict.Refusef("%s: the proving key fails on generated rows, so it is damaged or rigged; get the project's keys again",
			p.circuits[name].Path)
	}
	return nil
}

// trialSession rehearses the first epoch of a made-up owner with one block of generated rows.
func trialSession(l *ledger.Ledger, kind trialKind) (*round.Session, error) {
	spec, signer := l.Model.Spec, eddsa.Secret(round.NewSeed())
	block := round.Block{Number: 1, Rows: min(spec.Protocol.BlockRows, spec.MaxRows)}
	block.Key, _ = signer.Public().Point()
	rows := round.State{Rows: synthetic.Rows(spec, block.Rows, 0), Ratchet: round.NewSeed()}
	enrolled, err := l.Model.Advance(l.Project, block, rows, round.Request{})
	if err != nil {
		return nil, err
	}
	block.State = enrolled.After
	header := round.Header{Number: len(l.Rounds) + 1, From: []int{0}}
	var request round.Request
	if kind != noRequest {
		request.Round = header.Number
		for _, row := range enrolled.Rows {
			request.Masks = append(request.Masks, trialMasks(l.Model, row, kind))
		}
		moved, err := l.Model.Advance(l.Project, block, enrolled.State, request)
		if err != nil {
			return nil, err
		}
		request.Signature = signer.Sign(moved.Message)
	}
	other := block // a federation needs two owners
	other.Owner = 1
	federation := &round.Context{Model: l.Model, Project: l.Project, Blocks: []round.Block{block, other}}
	plan, err := round.NewPlan(federation, header, math.MaxInt)
	if err != nil {
		return nil, err
	}
	s, err := round.NewSession(plan, round.Secrets{
		Seed: round.NewSeed(), States: map[int]round.State{0: enrolled.State}, Requests: map[int]round.Request{0: request},
	})
	if err != nil {
		return nil, err
	}
	for _, job := range epochs(plan)[0] {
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
				bits[i] = round.NewSeed()[0]&1 == 1
			}
		}
		masks[rule.Name] = bits
	}
	return masks
}
