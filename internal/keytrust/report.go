// Package keytrust says how far a verdict can be trusted, given the keys that it rests on.
package keytrust

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/verdict"
)

// Level is Green or Amber. A verdict that fails has an error instead.
type Level = keytrust.Level

const (
	// Green means that the prover cannot know a secret with which to forge proofs.
	Green Level = "green"
	// Amber means that this was not shown.
	Amber Level = "amber"
)

// Report says what a verdict rests on. Only Level and RestsOn apply to every proof system.
type Report struct {
	Level Level `json:"level"`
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

// Contribution is a turn in the Groth16 ceremony.
type Contribution = keytrust.Contribution

// Contributions lists turns with their receipts in hex.
func Contributions(turns ...gnark.Contribution) (list []Contribution) {
	for _, turn := range turns {
		list = append(list, Contribution{Name: turn.Name, Receipt: hex.EncodeToString(turn.Receipt[:])})
	}
	return list
}

// ParseReceipts reads receipts in hex, separated by commas.
func ParseReceipts(list string) (receipts []string, err error) {
	if list == "" {
		return nil, nil
	}
	for text := range strings.SplitSeq(list, ",") {
		receipt, err := hex.DecodeString(strings.TrimSpace(text))
		if err != nil || len(receipt) != len(gnark.Contribution{}.Receipt) {
			return nil, fmt.Errorf("%.70q is not a contribution's receipt; "+
				"give all 64 hexadecimal digits that `zkuc ceremony contribute` printed", text)
		}
		receipts = append(receipts, hex.EncodeToString(receipt))
	}
	return receipts, nil
}

// Warnings about keys that no ceremony made safe.
const (
	DevelopmentWarning = "these are development keys: whoever made them can forge proofs"
	DegenerateWarning  = "these are development keys that hold no secret: anyone can forge proofs"
)

// Unconfirmed is the report on keys that are known only by what they say of themselves.
func Unconfirmed(keys ...*gnark.VerifyingKey) Report {
	r := Report{Level: Amber, Development: slices.ContainsFunc(keys, (*gnark.VerifyingKey).Development)}
	switch {
	case slices.ContainsFunc(keys, (*gnark.VerifyingKey).Degenerate):
		r.RestsOn = "development keys, with which anyone could have forged every proof"
		r.Warnings = []string{DegenerateWarning}
	case r.Development:
		r.RestsOn = "development keys, with which whoever made them could have forged every proof"
		r.Warnings = []string{DevelopmentWarning}
	default:
		r.RestsOn = "keys that were not confirmed; if the prover made them, it could have forged every proof"
		r.Warnings = []string{"the keys were not confirmed, so whoever supplied them may be able to forge proofs"}
	}
	return r
}

// Grade works out the level of confirmed keys from the report's facts and the receipts that the
// user names. It ignores any level that the report came with, so a stored one cannot go stale.
//
// Forging needs the secret of the powers of tau or, on Groth16, that of the ceremony. A recognised
// file rules out the first. Only a turn that the user vouches for rules out the second, since one
// party can take any number of turns under any names.
func (r Report) Grade(system gnark.System, receipts []string) Report {
	if !r.Confirmed {
		return r
	}
	r.Warnings = nil
	if r.Development {
		r.Warnings = append(r.Warnings, DevelopmentWarning)
	}
	r.gradePowers()
	r.markNamed(receipts)
	if system == gnark.Groth16 {
		r.gradeCeremony()
	}
	r.Level = Green
	if len(r.Warnings) > 0 {
		r.Level = Amber
	}
	return r
}

func (r *Report) gradePowers() {
	if r.PublicFile != "" {
		r.RestsOn = "keys derived again from the spec and the public ceremony file " + r.PublicFile
		return
	}
	r.RestsOn = fmt.Sprintf("keys derived again from the spec and a powers-of-tau file (%.16s) "+
		"that is not a known public one, so that you must trust who made it", r.PowersOfTau)
	r.Warnings = append(r.Warnings, "the powers-of-tau file is not a known public one, so whoever made it can forge proofs")
}

func (r *Report) markNamed(receipts []string) {
	r.Contributions = slices.Clone(r.Contributions)
	for i, turn := range r.Contributions {
		r.Contributions[i].Named = slices.Contains(receipts, turn.Receipt)
	}
	for _, receipt := range receipts {
		if !slices.ContainsFunc(r.Contributions, func(turn Contribution) bool { return turn.Receipt == receipt }) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the contribution %.16s that you named had no part in these keys", receipt))
		}
	}
}

func (r *Report) gradeCeremony() {
	if slices.ContainsFunc(r.Contributions, func(turn Contribution) bool { return turn.Named }) {
		r.RestsOn += ", and on a contribution that you named being honest"
		return
	}
	r.RestsOn += fmt.Sprintf(", and on at least one of the ceremony's %d contributions being honest and not the prover's",
		len(r.Contributions))
	r.Warnings = append(r.Warnings, "one party may have made every contribution to the ceremony, and could then forge proofs; "+
		"name the receipt of your own, or of one that you trust")
}

// RequireGreen refuses any other level.
func (r Report) RequireGreen() error {
	if r.Level == Green {
		return nil
	}
	return verdict.Refusef("--strict demands trust level green, and it is amber: %s", strings.Join(r.Warnings, "; "))
}
