package round

import (
	"slices"

	"github.com/zkuc/zkuc/internal/field"
)

// Coordinator is the party of every job that no owner proves herself.
const Coordinator = -1

// JobsOf lists one party's jobs.
func (p *Plan) JobsOf(party int) (jobs []int) {
	for i, job := range p.Jobs {
		if job.Party == party {
			jobs = append(jobs, i)
		}
	}
	return jobs
}

// Epoch is the jobs of a federated plan up to one update.
type Epoch struct {
	// Owners lists the owners' jobs. The coordinator then proves its Share and the Update.
	Owners        []int
	Share, Update int
	// Weights is what the epoch starts from.
	Weights Slot
}

// Epochs cuts a federated plan after each update.
func (p *Plan) Epochs() (epochs []Epoch) {
	var e Epoch
	for i, job := range p.Jobs {
		switch {
		case job.Party != Coordinator:
			e.Owners = append(e.Owners, i)
		case job.Circuit == Share:
			e.Share = i
		case job.Circuit == Update:
			e.Update, e.Weights = i, job.Slots.Before
			epochs = append(epochs, e)
			e = Epoch{}
		}
	}
	return epochs
}

// Share returns what a rehearsed share job commits to: the sum's values, and then its pad.
func (s *Session) Share(job int) []field.Element {
	slots := s.Jobs[job].Slots
	return slices.Concat(slices.Concat(s.Openings[slots.Sum].Values...), s.Openings[slots.Pad].Values[0])
}

// FreshParties gives, for each fresh slot, the party of the first job that uses it.
func (p *Plan) FreshParties() []int {
	first := map[Slot]int{}
	for _, job := range slices.Backward(p.Jobs) {
		for _, slot := range p.slotsOf(&job) {
			first[slot] = job.Party
		}
	}
	parties := make([]int, len(p.Fresh))
	for i, slot := range p.Fresh {
		parties[i] = first[slot]
	}
	return parties
}
