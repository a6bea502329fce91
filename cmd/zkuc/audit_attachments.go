package main

import (
	"errors"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

// attachments has a place for the finding on each file that was given.
func (f *auditFlags) attachments() (a report.Attachments) {
	if f.receipt != "" {
		a.Receipt = new(report.Checked[string])
	}
	if f.prediction != "" {
		a.Prediction = new(report.Checked[report.Prediction])
	}
	if f.certificate != "" {
		a.Certificate = new(report.Checked[*unlearn.CertificateReport])
	}
	return a
}

// checkAttachments judges each, whatever became of the others. A file that cannot be used goes before any verdict.
func (f *auditFlags) checkAttachments(c *console, out *audited, a report.Attachments) error {
	var faults []error
	if a.Receipt != nil {
		err := f.checkReceipt(c, out)
		a.Receipt.Found, a.Receipt.Refusal, faults = out.Receipt, err, append(faults, err)
	}
	if a.Prediction != nil {
		found, err := f.checkPrediction(c, out)
		a.Prediction.Found, a.Prediction.Refusal, faults = found, err, append(faults, err)
	}
	if a.Certificate != nil {
		err := f.checkCertificate(c, out)
		a.Certificate.Found, a.Certificate.Refusal, faults = out.Certificate, err, append(faults, err)
	}
	for _, err := range faults {
		if !isVerdict(err) {
			return err
		}
	}
	return errors.Join(faults...)
}

func (f *auditFlags) checkReceipt(c *console, out *audited) error {
	receipt, receiptErr := files.Read(f.receipt, files.MaxJSONBytes)
	waiver, err := readOptional(f.waiver, files.MaxJSONBytes)
	if err := errors.Join(receiptErr, err); err != nil {
		return err
	}
	out.Receipt, err = out.CheckReceipt(receipt, waiver)
	if err == nil {
		c.say("The receipt: %s.\n", out.Receipt)
	}
	return err
}

func (f *auditFlags) checkPrediction(c *console, out *audited) (found report.Prediction, err error) {
	var p unlearn.Prediction
	if err := files.ReadJSON(f.prediction, "a prediction", 1, &p); err != nil {
		return found, err
	}
	found.Features, found.Outputs, err = out.CheckPrediction(&p)
	if err != nil {
		return found, err
	}
	spec, err := models.ParseSpec("the ledger's spec", []byte(out.Spec))
	if err == nil {
		out.Prediction = describePrediction(c, spec, found.Features, found.Outputs)
	}
	return found, err
}
