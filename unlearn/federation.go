package unlearn

import (
	"context"

	"github.com/zkuc/zkuc/internal/round"
)

// epochs cuts a federated plan's jobs after each update.
func epochs(p *round.Plan) (out [][]int) {
	var jobs []int
	for i, job := range p.Jobs {
		if jobs = append(jobs, i); job.Circuit == round.Update {
			out, jobs = append(out, jobs), nil
		}
	}
	return out
}

// weightsSlot is the slot of the weights that an epoch starts from.
func weightsSlot(p *round.Plan, epoch []int) round.Slot { return p.Jobs[epoch[len(epoch)-1]].Slots[1] }

// proveOwn proves one party's jobs, all of which it has rehearsed.
func proveOwn(ctx context.Context, p *prover, s *round.Session, statement *round.Statement, party int, progress Progress) ([]round.Proved, error) {
	own := jobsOf(s.Plan, party)
	proved, run := make([]round.Proved, len(own)), p.start(ctx, statement, len(own), progress)
	for at, job := range own {
		run.prove(s, job, func(p round.Proved) error {
			proved[at] = p
			return nil
		})
	}
	return proved, run.wait()
}

func jobsOf(p *round.Plan, party int) (jobs []int) {
	for i, job := range p.Jobs {
		if job.Party == party {
			jobs = append(jobs, i)
		}
	}
	return jobs
}
