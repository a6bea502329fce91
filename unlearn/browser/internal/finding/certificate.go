package finding

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func unreadableCertificate(err error) Finding {
	return Finding{Tone: Unknown, Title: "The certificate could not be read", Text: []string{neither, reason(err)}}
}

// ofCertificate takes what certificate.Check returned. The certificate leads, since it is what she came for.
func ofCertificate(l *ledger.Ledger, r *certificate.Report, err error) (f Finding) {
	switch {
	case r != nil:
		f = ofReport(r)
	case errors.Is(err, verdict.ErrInvalid):
		f = Finding{Tone: Bad, Title: "This certificate is not valid for this ledger", Text: []string{sentence(text.ErrorLine(err))}}
	default:
		f = unreadableCertificate(err)
	}
	f.Sections = append(f.Sections, ledgerSections(l)...)
	return f
}

func ofReport(r *certificate.Report) Finding {
	f := Finding{Tone: Bad, Text: []string{text.Printable(r.Summary)}}
	switch r.State {
	case certificate.Erased:
		f.Tone, f.Title = Good, "Erased: the promise was kept"
	case certificate.Pending:
		f.Tone, f.Title = Warn, "Pending: promised, and not done yet"
	case certificate.Overdue:
		f.Title = "Overdue: the promised date has passed"
		f.Text = append(f.Text, "This goes by your device's clock. Make sure that you have the newest ledger, and then ask the company.")
	default:
		f.Title = "Broken: the certificate was not honoured"
		f.Text = append(f.Text, "Keep the certificate and a copy of the ledger. Together they are your evidence.")
	}
	limits := Section{Heading: "What a certificate cannot show", Items: sentences(certificate.Limits())}
	f.Sections = []Section{limits}
	if r.Round > 0 { // a malformed certificate promises none
		f.Sections = slices.Insert(f.Sections, 0, promiseSection(r))
	}
	return f
}

func promiseSection(r *certificate.Report) Section {
	s := Section{Heading: "Your certificate"}
	if r.ID != "" {
		s.Facts = []Fact{{"Your id", text.Printable(r.ID)}}
	}
	s.Facts = append(s.Facts,
		Fact{"Promised round", strconv.Itoa(r.Round)},
		Fact{"Due date", r.Due.UTC().Format("2 January 2006, 15:04 MST")},
	)
	if len(r.Rows) > 0 {
		s.Text = []string{"Make sure that the values are yours: the proofs are about them, and not about an id. Numbers may be rounded."}
	}
	for i, row := range r.Rows {
		table := Table{Caption: "Your values", Header: []string{"Column", "Value", "Promise"}}
		if len(r.Rows) > 1 {
			table.Caption += fmt.Sprintf(" (row %d of %d)", i+1, len(r.Rows))
		}
		if r.State == certificate.Erased {
			table.Header[2] = "Outcome"
		}
		for _, cell := range row.Cells {
			table.Rows = append(table.Rows, []string{text.Printable(cell.Column), text.Printable(cell.Value), fate(cell, r.State)})
		}
		s.Tables = append(s.Tables, table)
	}
	return s
}

// fate speaks of a value as forgotten only once the ledger shows that.
func fate(cell certificate.Cell, state certificate.State) string {
	words := cell.Fate
	if cell.To != "" {
		words += " to " + text.Printable(cell.To)
	}
	if state != certificate.Erased {
		return "to be " + words
	}
	return words
}
