package unlearn

import (
	"fmt"
	"strings"

	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
)

// checkProvingKeys holds the keys that the prover has loaded, and will use, to her pins.
//
// A rigged key can fail for some witnesses only, so that her silence shows that she has a request.
// So every check runs before she reads a letter, and none looks at her rows or requests.
func (p *participant) checkProvingKeys() error {
	record, err := p.settleKeys(p.options.Trust)
	if err != nil {
		return err
	}
	pins := map[string]string{}
	for _, name := range prover.OwnerCircuits {
		key, err := p.pool.Key(name)
		if err != nil {
			return err
		}
		pins[name] = pinOf(key)
		if record.Pins != nil && record.Pins[name] != pins[name] {
			return verdict.Refusef("%s: is not the proving key that she pinned, and could give away whether she has a request; "+
				"get the project's keys again", p.pool.Circuit(name).Path)
		}
	}
	if record.Pins != nil {
		return nil
	}
	if err := p.pool.TryKeys(); err != nil {
		return err
	}
	p.notice("these proving keys were not derived from public files. They passed what checks there are, and are now pinned, " +
		"but whoever made them may still learn about her rows and requests from whether she can prove")
	record.Pins = pins
	return p.recordKeys(record)
}

// settleKeys returns her record of the keys. It judges them anew if she names their sources, or if
// the record lacks what a confirmation would have pinned.
func (o *Owner) settleKeys(trust Trust) (keyRecord, error) {
	r, found, err := o.loadKeyRecord()
	if err != nil && !trust.sources().Given() && !trust.AllowDevKeys {
		return r, fmt.Errorf("%w; to replace it, pass --ptau and, for Groth16, --transcript, or --allow-dev-keys", err)
	}
	receipts, err := keytrust.ParseReceipts(trust.Contributions)
	if err != nil {
		return r, err
	}
	for _, turn := range r.Contributions {
		if turn.Named {
			receipts = append(receipts, turn.Receipt)
		}
	}
	if !found || trust.sources().Given() || r.Confirmed && r.Pins == nil {
		trust.Contributions = strings.Join(receipts, ",")
		return o.judgeAgain(trust)
	}
	if trust.Contributions != "" {
		r.Report = r.Grade(keyed.Of(o.ledger).Target, receipts)
	}
	if trust.Strict {
		return r, r.RequireGreen()
	}
	return r, nil
}

func (o *Owner) judgeAgain(trust Trust) (keyRecord, error) {
	r, err := trust.judge(o.ledger)
	if err == nil && r.Pins == nil && (trust.Strict || !trust.AllowDevKeys) {
		err = verdict.Refusef("the cache has none either; name the keys' sources with --ptau and, for Groth16, --transcript")
	}
	if err != nil && !trust.sources().Given() {
		return r, fmt.Errorf("%s: has no pins of the project's proving keys: %w", o.dir, err)
	}
	if err != nil {
		return r, err
	}
	return r, o.recordKeys(r)
}
