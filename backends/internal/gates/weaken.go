package gates

import "slices"

// Without returns the circuit as it would be had lowering forgotten one constraint, for tests of
// what would notice. The checks are numbered first, and then the lookups.
func (c *Circuit) Without(constraint int) *Circuit {
	weak := *c
	weak.Checks = slices.Clone(c.Checks)
	if constraint < len(c.Checks) {
		weak.Checks = slices.Delete(weak.Checks, constraint, constraint+1)
		return &weak
	}
	lookup := constraint - len(c.Checks)
	weak.Lookups = slices.Delete(slices.Clone(c.Lookups), lookup, lookup+1)

	// The late part is written anew, for the lookups that are left.
	firstCount := slices.IndexFunc(c.Gates, func(g Gate) bool { return g.Kind == Count })
	weak.Gates, weak.Challenge = slices.Clone(c.Gates[:firstCount]), One
	weak.Checks = slices.DeleteFunc(weak.Checks, func(check Check) bool { return c.IsLate(check.A) })
	(&lowerer{emitter: emitter{Circuit: &weak}}).enforceClaims()
	return &weak
}
