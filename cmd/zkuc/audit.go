package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/zkuc/zkuc/cmd/zkuc/internal/report"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn"
)

type auditFlags struct {
	unlearn.AuditOptions
	html, receipt, waiver, prediction, certificate string
}

type audited struct {
	outcome
	*unlearn.Report
	Receipt     string                     `json:"receipt,omitempty"`
	Prediction  *prediction                `json:"prediction,omitempty"`
	Certificate *unlearn.CertificateReport `json:"certificate,omitempty"`
	Seconds     float64                    `json:"audit_seconds"`
}

func auditCommand(c *console) *cobra.Command {
	var f auditFlags
	command := c.command("audit LEDGER", "Check a ledger, from a folder or a static URL", `  zkuc audit ledger
  zkuc audit ledger --ptau ppot_0080_15.ptau --transcript transcript --contribution RECEIPT --strict
  zkuc audit https://example.org/ledger --html audit.html
  zkuc audit ledger --certificate 1234.certificate
  zkuc audit ledger --prediction prediction.json`, 1, 1, func(args []string) error {
		if err := spareInputs([]string{f.html}, f.receipt, f.waiver, f.prediction, f.certificate, f.PowersOfTau, f.Transcript); err != nil {
			return err
		}
		if f.certificate != "" && f.html != "" {
			if err := checkCopyPlace(f.html, ""); err != nil {
				return err
			}
		}
		if err := f.readCertificate(); err != nil {
			return err
		}
		start := time.Now()
		f.Progress = c.begin("auditing entries")
		r, err := unlearn.Audit(context.Background(), args[0], f.AuditOptions)
		out := audited{Report: r, Seconds: seconds(start)}
		if r != nil && isVerdict(err) {
			describeLedger(c, r)
		}
		return f.conclude(c, out, err)
	})
	trustFlags(command, &f.Trust)
	flags := command.Flags()
	flags.BoolVar(&f.RequireConfirmations, "require-confirmations", false, "demand every owner's countersignature on the latest round")
	flags.StringVar(&f.Head, "head", "", "demand that the ledger holds the entry with this `hash`, which you saw earlier")
	flags.StringVar(&f.receipt, "receipt", "", "hold the trainer to this receipt `file` from an owner's folder")
	flags.StringVar(&f.waiver, "waiver", "", "the trainer's `file` that shows that she replaced that request")
	flags.StringVar(&f.prediction, "prediction", "", "check this `file` from the trainer against the latest model")
	flags.StringVar(&f.certificate, "certificate", "", "check this `file`, which a custodian gave to a customer")
	flags.StringVar(&f.html, "html", "", "write a page in plain words to this `file`")
	return command
}

// conclude checks the attachments if the ledger passed, and gives the verdict on them all.
func (f *auditFlags) conclude(c *console, out audited, ledgerErr error) error {
	attached, err := f.attachments(), ledgerErr
	if err == nil {
		err = f.checkAttachments(c, &out, attached)
	}
	switch {
	case !isVerdict(err):
		return err
	case err == nil:
		c.say("The audit passed.\n")
		describeTrust(c, gradeOf(out.Keys))
	case ledgerErr == nil:
		c.say("The audit failed. The ledger itself is in order, but not the %s.\n", strings.Join(attached.Refused(), " or the "))
	default:
		c.say("The audit failed.\n")
	}
	out.outcome = outcomeOf(err)
	return errors.Join(err, f.savePage(out.Report, ledgerErr, attached), result(c, out))
}

func (f *auditFlags) savePage(r *unlearn.Report, refusal error, attached report.Attachments) error {
	if f.html == "" {
		return nil
	}
	page, err := report.Audit(r, refusal, attached)
	if err != nil {
		return err
	}
	if attached.Certificate != nil { // the page holds her values
		return files.Write(f.html, page, files.Secret)
	}
	return files.Write(f.html, page, files.Public)
}

func describeLedger(c *console, r *unlearn.Report) {
	c.say("Project %q (%.16s), on %s: %s, %s\n", r.Name, r.Project, r.System, text.Count(len(r.Owners), "owner"), text.Count(len(r.Rounds), "round"))
	if len(r.Rounds) > 0 {
		c.table(roundsTable(r))
	}
	for _, round := range r.Rounds {
		describeFlags(c, fmt.Sprintf("Round %d flagged", round.Number), round.Flags)
	}
	for _, o := range r.Owners {
		if !o.PulseDue.IsZero() {
			c.say("Owner %.12s named the beacon pulse due at %s; her enrolment must have been public before.\n", o.Key, o.PulseDue.Format(time.RFC3339))
		}
	}
	for _, e := range r.LateEnrolments {
		c.say("Enrolled late: %s.\n", lateLine(e))
	}
	for _, e := range r.Dismissed {
		c.say("Dismissed: owner %.12s with %s.\n", e.Owner, text.Count(e.Rows, "row"))
	}
	describeAmendments(c, r.Amendments...)
	c.say("Head: %s\n", r.Head)
	describeWarnings(c, r.Warnings)
}

func roundsTable(r *unlearn.Report) [][]string {
	spec, err := models.ParseSpec("the ledger's spec", []byte(r.Spec))
	detects := err == nil && spec.Detection.Threshold > 0
	header := []string{"round", "rows", "proofs", "countersigned"}
	if detects {
		header = append(header, "flagged")
	}
	rows := [][]string{header}
	for _, round := range r.Rounds {
		cells := []string{
			strconv.Itoa(round.Number), strconv.Itoa(round.Rows), strconv.Itoa(round.Proofs),
			fmt.Sprintf("%d of %d", round.Confirmed, round.Owners), strconv.Itoa(len(round.Flags)),
		}
		rows = append(rows, cells[:len(header)])
	}
	return rows
}

func describeWarnings(c *console, warnings []string) {
	for _, warning := range warnings {
		c.warn("%s", warning)
	}
}

func describeFlags(c *console, title string, flags []unlearn.Flag) {
	const shown = 20
	if len(flags) > 0 {
		c.say("%s %s, as close to a forgotten one:\n", title, text.Count(len(flags), "row"))
	}
	for _, f := range flags[:min(len(flags), shown)] {
		c.say("  owner %.12s, row %d, in %s\n", f.Owner, f.Row, text.Count(f.Steps, "step"))
	}
	if len(flags) > shown {
		c.say("  and %d more; --json lists all\n", len(flags)-shown)
	}
}
