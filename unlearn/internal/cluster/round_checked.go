package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// tries is how often a job goes to the cluster before the trainer proves it itself.
const tries = 3

// ProveChecked trusts no worker: it verifies what comes back. If no try gives a valid proof, it
// returns nil and no error. The name is for notices.
func (r *Round) ProveChecked(ctx context.Context, name string, offer Offer, job []byte, verify func(proof []byte) error) ([]byte, error) {
	for range tries {
		proof, err := r.Prove(ctx, offer, job)
		switch {
		case errors.Is(err, ErrGaveUp):
			r.notice(fmt.Sprintf("%v; the %s proof will be made again", err, name))
		case err != nil:
			return nil, err
		case verify(proof) == nil:
			return proof, nil
		default:
			r.notice("a worker returned no valid " + name + " proof; it will be made again")
		}
	}
	return nil, nil
}

// Close is End for a round whose context may have ended. A failure is only a notice.
func (r *Round) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	if err := r.End(ctx); err != nil {
		r.notice(err.Error())
	}
}
