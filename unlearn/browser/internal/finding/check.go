package finding

import (
	"context"
	"time"

	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

// Job is what the reader gave the page.
type Job struct {
	// Address is the ledger's URL. If it is empty, the ledger is Folder.
	Address string
	Folder  storage.Folder
	// Certificate reads her certificate, and is nil if she gave none.
	Certificate func(limit int64) ([]byte, error)
	Progress    func(done, total int)
	// Now is the clock by which a promise is overdue.
	Now func() time.Time
}

// Check audits the ledger, and then holds it to the certificate.
func Check(ctx context.Context, job Job) Finding {
	l := audit.NewLedger()
	var file []byte
	if job.Certificate != nil {
		var err error
		if file, err = job.Certificate(certificate.MaxBytes); err != nil {
			return unreadableCertificate(err)
		}
		certificate.Watch(l, file)
	}
	if err := job.load(ctx, l); err != nil {
		f := ofFault(err, job.Address != "")
		if job.Certificate != nil {
			f.Text[0] += " Your certificate was not checked."
		}
		return f
	}
	if job.Certificate == nil {
		return ofLedger(l)
	}
	report, err := certificate.Check(l, job.Now(), file)
	return ofCertificate(l, report, err)
}

func (job Job) load(ctx context.Context, l *ledger.Ledger) error {
	if job.Address == "" {
		return l.LoadFolder(ctx, job.Folder, job.Progress)
	}
	return audit.Run(ctx, l, job.Address, audit.Demands{}, job.Progress)
}
