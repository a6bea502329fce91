package unlearn

import (
	"time"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
)

// MaxCertificateBytes limits a certificate's file.
const MaxCertificateBytes = certificate.MaxBytes

// CertificateReport says where a customer's certificate stands. Its State is "pending", "erased",
// "overdue" or "broken". It holds her values.
type CertificateReport = certificate.Report

// CheckCertificate judges a file that was among the audit's [AuditOptions.Certificates]. If it is
// overdue by this machine's clock, or broken, the error is [ErrInvalid] and the result is valid too. A
// file that this project's custodian did not sign gives that error alone.
func (r *Report) CheckCertificate(file []byte) (*CertificateReport, error) {
	if r.refused {
		return nil, verdict.Refusef("the ledger did not pass its audit, so it bears out no certificate")
	}
	return certificate.Check(r.ledger, time.Now(), file)
}
