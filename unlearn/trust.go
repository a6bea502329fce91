package unlearn

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// Trust says on what grounds a ledger's keys are accepted. With the zero value none are: what a
// ledger says of its own keys counts for nothing. A ledger of version 2 has no keys, and needs none of this.
type Trust struct {
	// PowersOfTau and, for Groth16, Transcript are the files that the keys must follow from. The
	// spec is compiled again to confirm that they do.
	PowersOfTau, Transcript string
	// Cache is a private folder that remembers confirmed keys.
	Cache string
	// AllowDevKeys accepts keys that are not confirmed, with which the trainer could forge proofs.
	AllowDevKeys bool
	// Contributions holds the receipts, in hex and separated by commas, of turns in the Groth16
	// ceremony that the user took or trusts.
	Contributions string
	// Strict refuses any level but [Green], whatever AllowDevKeys says.
	Strict bool
}

const keyRecordVersion = 1

// keyRecord is what is known of a project's keys. The cache and an owner's folder store it.
type keyRecord struct {
	Version int `json:"version"`
	keytrust.Report
	// Pins holds the hash of each circuit's proving key. A record may have none.
	Pins map[string]string `json:"proving_keys,omitempty"`
}

func pinOf(key backend.ProvingKey) string { return fmt.Sprintf("%x", sha256.Sum256(key.Bytes())) }

func hasKeys(l *ledger.Ledger) bool { return len(l.Scheme.Keys()) > 0 }

func unconfirmed(l *ledger.Ledger) keytrust.Report {
	if !hasKeys(l) {
		return keytrust.Keyless()
	}
	return keytrust.Unconfirmed(l.Scheme.Keys()...)
}

func (t Trust) sources() keytrust.Sources {
	return keytrust.Sources{PowersOfTau: t.PowersOfTau, Transcript: t.Transcript}
}

// judge returns a record even with a refusal.
func (t Trust) judge(l *ledger.Ledger) (keyRecord, error) {
	r := keyRecord{Version: keyRecordVersion, Report: unconfirmed(l)}
	if !hasKeys(l) {
		return r, nil
	}
	receipts, err := keytrust.ParseReceipts(t.Contributions)
	if err != nil {
		return r, err
	}
	if t.sources().Given() {
		confirmed, err := t.confirm(l)
		if err != nil {
			return r, err
		}
		r = confirmed
	} else if cached, ok := t.recall(l); ok {
		r = cached
	}
	r.Report = r.Grade(keyed.Of(l).Target, receipts)
	return r, t.accept(r.Report)
}

func (t Trust) accept(r keytrust.Report) error {
	switch {
	case t.Strict:
		return r.RequireGreen()
	case t.AllowDevKeys:
		return nil
	case r.Development:
		return verdict.Refusef("the ledger uses development keys, with which whoever made them can forge proofs; " +
			"pass --allow-dev-keys to accept that")
	case !r.Confirmed:
		return verdict.Refusef("the ledger's keys are not confirmed; " +
			"name their sources with --ptau and, for Groth16, --transcript, or pass --allow-dev-keys")
	}
	return nil
}

// confirm derives the keys again, and caches the result as it is for a user who names no receipt.
func (t Trust) confirm(l *ledger.Ledger) (keyRecord, error) {
	d, err := prover.Compile("", l.Spec, keyed.Of(l).Target, keyed.Of(l).Options())
	if err != nil {
		return keyRecord{}, err
	}
	report, keys, err := t.sources().Confirm(d, l.Scheme.Keys())
	if err != nil {
		return keyRecord{}, err
	}
	r := keyRecord{Version: keyRecordVersion, Report: report.Grade(keyed.Of(l).Target, nil), Pins: map[string]string{}}
	for i, key := range keys {
		r.Pins[d.Members[i].Circuit] = pinOf(key)
	}
	if t.Cache != "" {
		_ = files.WriteJSON(t.cacheFile(l), r, files.Secret) // without it, the next audit confirms again
	}
	return r, nil
}

func (t Trust) recall(l *ledger.Ledger) (r keyRecord, ok bool) {
	if t.Cache == "" {
		return r, false
	}
	err := files.ReadJSON(t.cacheFile(l), "a confirmed key", keyRecordVersion, &r)
	r.Cached = true
	return r, err == nil && r.Confirmed
}

func (t Trust) cacheFile(l *ledger.Ledger) string {
	parts := append([][]byte{[]byte(l.Genesis.Spec), domain.Number(l.Genesis.CircuitVersion)}, l.Genesis.Keys...)
	return filepath.Join(t.Cache, fmt.Sprintf("%x.json", domain.Hash("zkuc/confirmed-keys/1", parts...)))
}
