// Package unlearn is verifiable unlearning among three roles that share only a public ledger and
// the encrypted files that they send each other. An [Owner] enrols rows and later withdraws or
// relabels some. A [Trainer] retrains from the start and proves it. Anyone can [Audit].
// A [Custodian] is the trainer and the only owner at once, and gives its customers certificates.
//
// docs/protocol.md specifies the protocol, and docs/security.md what it does not prove.
package unlearn

import (
	"context"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// ErrInvalid marks a ledger, message or proof that was checked and refused.
var ErrInvalid = verdict.ErrInvalid

// Progress hears how far a long task has come. It may be nil.
type Progress func(done, total int)

func (p Progress) report(done, total int) {
	if p != nil {
		p(done, total)
	}
}

// AuditOptions adds to what an audit demands.
type AuditOptions struct {
	Trust
	// RequireConfirmations demands every owner's countersignature on the latest round.
	RequireConfirmations bool
	// Head is the hash, in hex, of an entry seen earlier. A ledger without it has been forked or
	// rolled back.
	Head string
	// Certificates holds the files that [Report.CheckCertificate] will be given, since the audit must keep their rows.
	Certificates [][]byte
	Progress     Progress
}

// LateEnrolment is an owner who enrolled when the trainer may have read a request.
type LateEnrolment = audit.LateEnrolment

// Audit checks a ledger, in a folder or at a static URL, from public files alone. If the ledger
// is refused, the error is [ErrInvalid], and the report, unless nil, covers the entries that held.
func Audit(ctx context.Context, location string, options AuditOptions) (*Report, error) {
	l, keys, err := auditAndJudge(ctx, location, options)
	if len(l.Hashes) == 0 {
		return nil, err
	}
	r := newReport(l)
	r.refused = err != nil
	if keys.Level != "" {
		r.Keys = keyReportOf(keys.Report)
	}
	return r, err
}

// auditAndJudge returns the ledger as far as it held, and an empty record unless it came to the keys.
func auditAndJudge(ctx context.Context, location string, options AuditOptions) (*ledger.Ledger, keyRecord, error) {
	l := audit.NewLedger()
	for _, file := range options.Certificates {
		certificate.Watch(l, file)
	}
	demands := audit.Demands{Head: options.Head, Confirmations: options.RequireConfirmations}
	if err := audit.Run(ctx, l, location, demands, options.Progress); err != nil {
		return l, keyRecord{}, err
	}
	keys, err := options.judge(l)
	return l, keys, err
}
