package finding

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

const neither = "This is neither a pass nor a failure."

// ofFault keeps a ledger that was refused apart from one that could not be read.
func ofFault(err error, atHost bool) Finding {
	if errors.Is(err, verdict.ErrInvalid) {
		f := Finding{Tone: Bad, Title: "The ledger failed the check", Text: []string{"Do not rely on this ledger.", reason(err)}}
		if !atHost {
			f.Text = append(f.Text, "A faulty copy fails too. Make sure that you chose all of the ledger's files, "+
				"under their own names, and no others.")
		}
		return f
	}
	f := Finding{Tone: Unknown, Title: "The ledger could not be read", Text: []string{neither, reason(err)}}
	if atHost {
		f.Sections = []Section{{Heading: "What you can do", Items: []string{
			"Check the address and your connection, and try again.",
			"The host may not let other pages read its files (CORS). It must send the header " +
				"“Access-Control-Allow-Origin: *”, also when a file is not found.",
			"If this lasts, ask the trainer for the ledger's folder, and check that here.",
		}}}
	}
	return f
}

// ofLedger is for a ledger whose every entry held, and no certificate.
func ofLedger(l *ledger.Ledger) Finding {
	f := standing(l)
	f.Sections = append(ledgerSections(l), Section{Heading: "What a ledger cannot show", Items: []string{
		"That your own data was forgotten. It hides whose data is withdrawn, so that takes your certificate.",
		"That the trainer kept no copy of the data, or of an earlier model.",
		"That the model in use is the proved one.",
		"That this is the only ledger, or the newest. Compare its last entry with what others see.",
	}})
	return f
}

// standing is the verdict on such a ledger. Keys are confirmed by deriving them again, which takes a prover.
func standing(l *ledger.Ledger) Finding {
	switch {
	case !l.Genesis.IsKeyless():
		return Finding{Tone: Warn, Title: "Not confirmed: this ledger rests on keys", Text: []string{
			"Its proofs fit its keys, but whoever made the keys may be able to fake any proof, and this page cannot rule that out.",
			"Do not take this for a pass. The command “zkuc audit” can confirm the keys, from the files of their ceremony.",
		}}
	case len(l.Rounds) == 0:
		return Finding{Tone: Warn, Title: "Nothing to prove yet", Text: []string{
			"The ledger is in order, and no model has been trained.",
		}}
	}
	return Finding{Tone: Good, Title: "The ledger passed", Text: []string{
		"Every model in it was trained on exactly the data that was enrolled and had not been withdrawn.",
	}}
}

func ledgerSections(l *ledger.Ledger) (sections []Section) {
	warnings := audit.Warnings(l)
	if !l.Genesis.IsKeyless() {
		warnings = append(keytrust.Unconfirmed(l.Scheme.Keys()...).Warnings, warnings...)
	}
	if len(warnings) > 0 {
		sections = append(sections, Section{Heading: "Warnings about this project", Items: sentences(warnings)})
	}
	return append(sections, Section{Heading: "The ledger by itself", Facts: []Fact{
		{"Verdict", standing(l).Title},
		{"Project", text.Printable(l.Spec.Name)},
		{"Rounds of training", strconv.Itoa(len(l.Rounds))},
		{"Rows ever enrolled", strconv.Itoa(l.Rows())},
		{"Project's fingerprint", fmt.Sprintf("%x", l.Project)},
		{"Last entry", fmt.Sprintf("%x", l.Last())},
	}})
}
