package ledger

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/domain"
	"github.com/zkuc/zkuc/internal/eddsa"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/round"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
)

// BlockID is an owner's key and her own number for a block.
type BlockID struct {
	Owner  eddsa.PublicKey
	Number int
}

// Flag marks an owner's row, counted from 1 in her table, as a gradient replica in some steps.
type Flag struct {
	Owner      eddsa.PublicKey
	Row, Steps int
}

// Outcome is what a checked round established.
type Outcome struct {
	round.Header
	Hash         Hash
	Seed         []byte
	Pulse        int
	Owners, Rows int
	Proofs       map[string]int            // by circuit
	Applied      map[BlockID]field.Element // the new state of each block that was applied
	Models       []field.Element           // by shard
	Flags        []Flag
	Confirmed    map[eddsa.PublicKey]bool
}

// Pulse is the latest beacon pulse that an enrolment names, or 0.
func (l *Ledger) Pulse() (pulse int) {
	for _, o := range l.Owners {
		pulse = max(pulse, o.Pulse)
	}
	return pulse
}

// VRFInput holds nothing that the trainer can draw again: no round number, and no signature
// but the beacon's.
func (l *Ledger) VRFInput(pulse drand.Signature) []byte {
	parts := [][]byte{l.Project[:], pulse[:]}
	for _, o := range l.Owners {
		parts = append(parts, o.Owner[:], o.Nonce[:])
	}
	input := domain.Hash("zkuc/vrf-input/1", parts...)
	return input[:]
}

// Context returns what the next round starts from, without its seed.
func (l *Ledger) Context() *round.Context {
	c := &round.Context{Model: l.Model, Project: l.Project, Checkpoints: l.checkpoints, Pages: l.pages}
	for position, o := range l.Owners {
		for i := range o.Blocks {
			b := o.Block(i)
			b.Owner = position
			c.Blocks = append(c.Blocks, b)
		}
	}
	return c
}

// ContextWith is Context as it would be with one more owner.
func (l *Ledger) ContextWith(e *Enrolment) *round.Context {
	_, at := l.Owner(e.Owner)
	trial := *l
	trial.Owners = slices.Insert(slices.Clone(l.Owners), at, &Owner{Enrolment: e, States: make([]field.Element, len(e.Blocks))})
	return trial.Context()
}

// BlockIDs follows the order of Context's blocks.
func (l *Ledger) BlockIDs() (ids []BlockID) {
	for _, o := range l.Owners {
		for _, b := range o.Blocks {
			ids = append(ids, BlockID{o.Owner, b.Number})
		}
	}
	return ids
}

// Plan checks a round's header, pulse and VRF proof, and derives what it must prove.
func (l *Ledger) Plan(r *Round, maxJobs int) (*round.Plan, error) {
	if r.Number != len(l.Rounds)+1 {
		return nil, fmt.Errorf("it calls itself round %d", r.Number)
	}
	if l.Pulse() > 0 {
		if err := drand.Verify(l.Pulse(), r.Pulse); err != nil {
			return nil, err
		}
	} else if r.Pulse != (drand.Signature{}) {
		return nil, errors.New("it has a pulse, and the project has no beacon")
	}
	seed, err := ecvrf.Verify(l.Genesis.VRFKey, l.VRFInput(r.Pulse), r.VRF)
	if err != nil {
		return nil, fmt.Errorf("its schedule is not the verifiable one: %w", err)
	}
	c := l.Context()
	c.Seed = seed[:]
	return round.NewPlan(c, r.Header, maxJobs)
}

func (l *Ledger) addRound(r *Round, hash Hash) error {
	plan, err := l.Plan(r, len(r.Proved))
	if err != nil {
		return err
	}
	s, err := plan.Bind(r.Commitments)
	if err != nil {
		return err
	}
	if err := s.CheckLinks(r.Proved); err != nil {
		return err
	}
	if !l.SkipProofs {
		if err := s.CheckProofs(r.Proved, l.Keys); err != nil {
			return err
		}
	}
	out := &Outcome{
		Header: r.Header, Hash: hash, Seed: plan.Seed, Pulse: l.Pulse(), Owners: len(l.Owners), Rows: l.Rows(), Flags: l.locate(s.Flags(r.Proved)),
		Proofs: map[string]int{}, Applied: map[BlockID]field.Element{}, Confirmed: map[eddsa.PublicKey]bool{},
	}
	ids, states := l.BlockIDs(), s.Values(s.After)
	for _, job := range s.Jobs {
		if out.Proofs[job.Circuit]++; job.Circuit == round.Apply {
			out.Applied[ids[job.Block]] = states[job.Block]
		}
	}
	for _, o := range l.Owners {
		o.States, states = states[:len(o.Blocks)], states[len(o.Blocks):]
	}
	l.checkpoints = nil
	for _, slots := range s.Trained {
		checkpoints := s.Values(slots)
		l.checkpoints, out.Models = append(l.checkpoints, checkpoints), append(out.Models, checkpoints[len(checkpoints)-1])
	}
	if l.Model.Spec.Detection.Forever {
		l.pages = s.Values(s.Watched)
	}
	l.Rounds, l.usedPulse = append(l.Rounds, out), l.Pulse()
	return nil
}

// locate turns indices among all rows into owners' row numbers.
func (l *Ledger) locate(steps map[int]int) (flags []Flag) {
	owner, before := 0, 0
	for _, index := range slices.Sorted(maps.Keys(steps)) {
		for index > before+l.Owners[owner].Rows() {
			owner, before = owner+1, before+l.Owners[owner].Rows()
		}
		flags = append(flags, Flag{l.Owners[owner].Owner, index - before, steps[index]})
	}
	return flags
}
