package main

import (
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn"
)

// readCertificate tells the audit which rows to keep.
func (f *auditFlags) readCertificate() error {
	if f.certificate == "" {
		return nil
	}
	file, err := files.Read(f.certificate, unlearn.MaxCertificateBytes)
	f.Certificates = [][]byte{file}
	return err
}

func (f *auditFlags) checkCertificate(c *console, out *audited) (err error) {
	out.Certificate, err = out.CheckCertificate(f.Certificates[0])
	if out.Certificate != nil {
		describeCertificate(c, out.Certificate)
	}
	return err
}

func describeCertificate(c *console, r *unlearn.CertificateReport) {
	c.say("The certificate is %s. %s\n", r.State, r.Summary)
	if r.ID != "" {
		c.say("The custodian gave it for the id %q.\n", r.ID)
	}
	for _, row := range r.Rows {
		table := [][]string{{"column", "your value", "promised"}}
		for _, cell := range row.Cells {
			fate := cell.Fate
			if cell.To != "" {
				fate += " to " + cell.To
			}
			table = append(table, []string{cell.Column, cell.Value, fate})
		}
		c.table(table)
	}
	c.say("It cannot show:\n")
	for _, limit := range r.CannotShow {
		c.say("  %s\n", limit)
	}
}
