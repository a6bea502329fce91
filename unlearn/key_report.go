package unlearn

import "github.com/zkuc/zkuc/internal/backend/keytrust"

// The levels of a [KeyReport].
const (
	// Green needs a recognised public powers-of-tau file and, on Groth16, a receipt that the user names.
	Green = keytrust.Green
	// Amber means that the trainer may be able to forge proofs.
	Amber = keytrust.Amber
)

// KeyReport says what a verdict rests on.
type KeyReport struct {
	Level keytrust.Level `json:"level"`
	// Warnings gives each reason why the level is not green.
	Warnings []string `json:"warnings,omitempty"`
	// Confirmed means that the keys were derived again from the spec and the files below.
	Confirmed bool `json:"confirmed"`
	// Development means that one party made them, or that anyone can forge under them.
	Development bool `json:"development"`
	Cached      bool `json:"cached"`
	// PowersOfTau is the file's hash, and PublicFile its name if it is a public ceremony's.
	PowersOfTau   string         `json:"powers_of_tau,omitempty"`
	PublicFile    string         `json:"public_file,omitempty"`
	Contributions []Contribution `json:"contributions,omitempty"`
	RestsOn       string         `json:"rests_on"`
}

// Contribution is a turn in the Groth16 ceremony: a Name, a Receipt, and whether the user Named it.
type Contribution keytrust.Contribution

func keyReportOf(r keytrust.Report) KeyReport {
	out := KeyReport{
		Level:       r.Level,
		Warnings:    r.Warnings,
		Confirmed:   r.Confirmed,
		Development: r.Development,
		Cached:      r.Cached,
		PowersOfTau: r.PowersOfTau,
		PublicFile:  r.PublicFile,
		RestsOn:     r.RestsOn,
	}
	for _, turn := range r.Contributions {
		out.Contributions = append(out.Contributions, Contribution(turn))
	}
	return out
}
