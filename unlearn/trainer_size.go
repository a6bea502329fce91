package unlearn

import (
	"fmt"

	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// countDropped counts the rows that these requests drop.
func (t *Trainer) countDropped(requests map[eddsa.PublicKey]*accepted) (int, error) {
	l, dropped := t.ledger, 0
	for _, a := range requests {
		moved, err := t.rehearse(&a.request, a.Relabels)
		if err != nil {
			return 0, err
		}
		_, at := l.Owner(a.Owner)
		for i, b := range a.Blocks {
			dropped += len(scheme.Dropped(t.state.Owners[at].States[b.Block].Rows, moved[i].Rows))
		}
	}
	return dropped, nil
}

// checkSize refuses a round that auditors would not read, before it is promised or proved. The
// advice says how the caller's user can make it smaller.
func (t *Trainer) checkSize(dropped int, joining *ledger.Enrolment, advice string) error {
	return t.checkBytes(t.ledger.Scheme.RoundBytes(dropped, joining), advice)
}

func (t *Trainer) checkBytes(size int, advice string) error {
	switch {
	case size > ledger.MaxEntryBytes:
		return fmt.Errorf("the next round would take %d MiB of the ledger, and the limit is %d; %s, or start a new project with a larger batch, steps_per_proof or page_rows, or fewer epochs",
			size>>20, ledger.MaxEntryBytes>>20, advice)
	case size > ledger.PortableEntryBytes && !t.LargeRounds && hasKeys(t.ledger):
		return fmt.Errorf("the next round would take %d MiB of the ledger, and the first release of zkuc reads only %d; %s, or pass --large-rounds and have owners and auditors upgrade",
			size>>20, ledger.PortableEntryBytes>>20, advice)
	}
	return nil
}

// checkRoomToWatch refuses a request that drops more rows than one round can watch.
func (t *Trainer) checkRoomToWatch(a *accepted) error {
	if t.Spec().Detection.Threshold == 0 {
		return nil // the size does not depend on the requests
	}
	requests, err := t.allPending()
	if err != nil {
		return err
	}
	requests[a.Owner] = a
	dropped, err := t.countDropped(requests)
	if err != nil {
		return err
	}
	advice := "every dropped row adds proofs, so run a round for the requests accepted so far and then accept this one"
	if len(requests) == 1 || t.Spec().Detection.Forever {
		advice = "every dropped row adds proofs, so nothing is promised yet"
	}
	return t.checkSize(dropped, nil, advice)
}
