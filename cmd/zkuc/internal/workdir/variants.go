package workdir

import (
	"cmp"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend/folder"
	"github.com/zkuc/zkuc/models"
)

// Variants lists the circuits and lowerings that the settings leave open. If none of them applies,
// it returns the settings themselves, so that compiling them says why.
func Variants(spec *models.Spec, s folder.Settings, fixedTarget bool) (variants []folder.Settings) {
	circuits := []string{Step, Predict, Detect, Segment, Settle, Unlearn}
	if s.Circuit != "" || s.Steps != 0 {
		circuits = []string{cmp.Or(s.Circuit, Step)}
	}
	lowerings := []folder.Settings{s}
	if !fixedTarget {
		lowerings = distinctLowerings(s.RangeChecks)
	}
	for _, circuit := range circuits {
		for _, variant := range lowerings {
			variant.Circuit, variant.Steps, variant.CircuitVersion = circuit, s.Steps, s.CircuitVersion
			if applies(spec, variant) {
				variants = append(variants, variant)
			}
		}
	}
	if variants == nil {
		return []folder.Settings{s}
	}
	return variants
}

// applies reports whether the spec has a circuit for that target and version.
func applies(spec *models.Spec, s folder.Settings) bool {
	target, err := backends.Targets.Named(s.Target)
	if err != nil || standsAlone(s.Circuit) {
		return true
	}
	info := target.Info()
	if isInstanced(s.Circuit) {
		return info.ManyInstances && spec.Optimizer != models.BGD && s.CircuitVersion != models.CircuitVersion
	}
	return !info.Keyless && s.CircuitVersion <= models.CircuitVersion
}

// distinctLowerings has those with the given range checks, or with both kinds if none is given.
func distinctLowerings(rangeChecks string) (lowerings []folder.Settings) {
	kinds := []string{folder.Lookups, folder.Bits}
	if rangeChecks != "" {
		kinds = []string{rangeChecks}
	}
	for _, target := range backends.Targets {
		info := target.Info()
		for _, kind := range kinds {
			if !info.SharedLowering && (info.Lookups || kind != folder.Lookups) {
				lowerings = append(lowerings, folder.Settings{Target: info.Name, RangeChecks: kind})
			}
		}
	}
	return lowerings
}
