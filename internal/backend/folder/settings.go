package folder

import (
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
)

// Values of Settings.
const (
	Lookups = "lookups"
	Bits    = "bits"
	// Project is the Circuit that stands for all those of a project, each in a folder of its own.
	Project = "unlearn"
)

// Settings says what to compile. Target and RangeChecks take their defaults if they are empty.
type Settings struct {
	Target      string `json:"target"`
	RangeChecks string `json:"range_checks"`
	Circuit     string `json:"circuit"`
	Steps       int    `json:"steps,omitempty"`
	// CircuitVersion is for whoever makes the [Source] to read. A folder records that of its source.
	CircuitVersion int `json:"circuit_version"`
}

// SettingsOf is the inverse of [Settings.Options].
func SettingsOf(target backend.Target, options backend.Options, circuit string) Settings {
	s := Settings{Target: target.Info().Name, RangeChecks: Lookups, Circuit: circuit}
	if options.Bits {
		s.RangeChecks = Bits
	}
	return s
}

// Options are the target's for these settings.
func (s Settings) Options() backend.Options { return backend.Options{Bits: s.RangeChecks == Bits} }

// Complete fills in the defaults, and finds the target.
func (s Settings) Complete(targets backend.Table) (Settings, backend.Target, error) {
	target, err := targets.Named(s.Target)
	if err != nil {
		return s, nil, err
	}
	info := target.Info()
	s.Target = info.Name
	switch {
	case s.RangeChecks == "" && info.Lookups:
		s.RangeChecks = Lookups
	case s.RangeChecks == "":
		s.RangeChecks = Bits
	case s.RangeChecks != Lookups && s.RangeChecks != Bits:
		return s, nil, fmt.Errorf("%q is not a kind of range check; use lookups or bits", s.RangeChecks)
	case s.RangeChecks == Lookups && !info.Lookups:
		return s, nil, fmt.Errorf("lookups need commitments, which target %s lacks; use bits", s.Target)
	}
	return s, target, nil
}
