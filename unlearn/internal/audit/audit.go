// Package audit checks a ledger from its public files, and says what it found. It links no prover,
// queue or role, so that it can run in a browser.
package audit

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Demands adds to the ledger's own rules.
type Demands struct {
	// Head is the hash, in hex, of an entry seen earlier.
	Head string
	// Confirmations demands every owner's countersignature on the latest round.
	Confirmations bool
}

// Run fills a new ledger from a folder or a URL, as far as its entries hold.
func Run(ctx context.Context, l *ledger.Ledger, location string, demands Demands, progress func(done, total int)) error {
	if err := l.Load(ctx, location, progress); err != nil {
		return err
	}
	isHead := func(h ledger.Hash) bool { return hex.EncodeToString(h[:]) == demands.Head }
	if demands.Head != "" && !slices.ContainsFunc(l.Hashes, isHead) {
		return missingHead(location, demands.Head)
	}
	if last := l.Latest(); demands.Confirmations && len(last.Confirmed) < last.Owners {
		return verdict.Refusef("round %d is countersigned by %d of its %d owners", last.Number, len(last.Confirmed), last.Owners)
	}
	return nil
}

// missingHead is a verdict only for a folder. A hash does not say whether a host's copy is merely short.
func missingHead(location, head string) error {
	if ledger.IsURL(location) {
		return fmt.Errorf("the host does not serve the entry %.16s seen earlier; its copy may lag, so try again later, "+
			"and if that stays so, the ledger was forked or rolled back", head)
	}
	return verdict.Refusef("the ledger does not hold the entry %.16s seen earlier, so it was forked or rolled back", head)
}

// NewLedger awaits a genesis of any version that this zkuc has.
func NewLedger() *ledger.Ledger {
	return &ledger.Ledger{Open: func(l *ledger.Ledger) (ledger.Scheme, error) {
		switch l.Genesis.CircuitVersion {
		case keyed.CircuitVersion:
			return keyed.Open(l, backends.Targets)
		case keyless.CircuitVersion:
			return keyless.Open(l)
		}
		return nil, fmt.Errorf("is for circuit version %d, which this zkuc does not have; upgrade zkuc", l.Genesis.CircuitVersion)
	}}
}
