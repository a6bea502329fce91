package unlearn

import (
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
)

const (
	// deferredDir has a folder for each later round that a receipt promises.
	deferredDir = "deferred"
	maxDeferred = receipt.MaxBehind
)

// defers reports whether a receipt can promise a round beyond the next. In ledger version 1 it
// cannot, since a promise names a block's state, which depends on the rounds between.
func (t *Trainer) defers() bool { return !hasKeys(t.ledger) }

func (t *Trainer) deferredFile(owner eddsa.PublicKey, round int) string {
	return t.path(deferredDir, strconv.Itoa(round), fmt.Sprintf("%x", owner))
}

// deferredRound is the round of a place in an owner's queue.
func (t *Trainer) deferredRound(place int) int { return len(t.ledger.Rounds) + 2 + place }

// deferred returns an owner's queue: her requests for the rounds after the next, one a round.
func (t *Trainer) deferred(owner eddsa.PublicKey) (queue []*accepted, err error) {
	for {
		a, err := t.loadAccepted(t.deferredFile(owner, t.deferredRound(len(queue))))
		if a == nil || err != nil {
			return queue, err
		}
		queue = append(queue, a)
	}
}

// postpone promises the next free round to a request that cannot replace the pending one.
func (t *Trainer) postpone(a, pending *accepted, queue []*accepted) (promised *receipt.Receipt, declined string, err error) {
	if len(queue) >= maxDeferred {
		return nil, "", verdict.Refusef("its owner is promised the next %d rounds already; keep it, and accept it after a round", maxDeferred+1)
	}
	if err := refuseSharedSeals(&a.request, pending); err != nil {
		return nil, "", err
	}
	// Flips hold only in the round that she signed them for, and would outlast a label that it forgets.
	asked := a.request
	a.Relabels, a.TrimmedID, a.Blocks = false, a.id(t.ledger), slices.Clone(a.Blocks)
	for i, b := range a.Blocks {
		a.Blocks[i].Full = b.Twin
	}
	if err := save(t.deferredFile(a.Owner, t.deferredRound(len(queue))), a.describer(t.ledger)); err != nil {
		return nil, "", err
	}
	return t.deferredReceipt(&asked, a, len(queue))
}

func (t *Trainer) deferredReceipt(asked *request, a *accepted, place int) (promised *receipt.Receipt, declined string, err error) {
	promised, err = t.receiptFor(a)
	if err != nil {
		return nil, "", err
	}
	promised.Round, promised.Behind = t.deferredRound(place), place+1
	if asked.relabels() {
		declined = fmt.Sprintf("it was signed for round %d, and must wait for round %d", a.Round, promised.Round)
	}
	return promised, declined, nil
}

// refuseSharedSeals keeps an owner from having one commitment promised for two rounds. No
// commitment is shown twice, so the second round could not run.
func refuseSharedSeals(r *request, others ...*accepted) error {
	if len(others) == 0 {
		return nil
	}
	own := blinderSeeds(r)
	for _, other := range others {
		for seed := range blinderSeeds(&other.request) {
			if own[seed] {
				return verdict.Refusef("repeats a commitment of a request that is promised another round; she must sign it again")
			}
		}
	}
	return nil
}

func blinderSeeds(r *request) map[[32]byte]bool {
	seeds := map[[32]byte]bool{}
	for _, b := range r.Blocks {
		full, twin := keyless.SealOf(b.Full), keyless.SealOf(b.Twin)
		for kind := range full {
			seeds[full[kind].Seed], seeds[twin[kind].Seed] = true, true
		}
	}
	return seeds
}

// eraseDeferred deletes what was kept for the rounds that are on the ledger.
func (t *Trainer) eraseDeferred() error {
	listing, _ := os.ReadDir(t.path(deferredDir)) // most folders have none
	for _, entry := range listing {
		if round, err := strconv.Atoi(entry.Name()); err != nil || round > len(t.ledger.Rounds) {
			continue
		}
		dir := t.path(deferredDir, entry.Name())
		if err := os.RemoveAll(dir); err != nil {
			return files.Describe(dir, "cannot be erased", err)
		}
	}
	return nil
}

// forgetDeferred deletes a dismissed owner's queue.
func (t *Trainer) forgetDeferred(owner eddsa.PublicKey) error {
	for place := range maxDeferred {
		if err := os.RemoveAll(t.deferredFile(owner, t.deferredRound(place))); err != nil {
			return err
		}
	}
	return nil
}
