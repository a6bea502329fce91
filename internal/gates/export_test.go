package gates

import "slices"

// WithoutLookup returns the circuit as it would be had lowering forgotten one lookup.
func WithoutLookup(c *Circuit, index int) *Circuit {
	weak := &Circuit{Source: c.Source, Public: c.Public, Products: c.Products, Lookups: slices.Delete(slices.Clone(c.Lookups), index, index+1)}
	weak.Gates = slices.Clone(c.Gates[:slices.IndexFunc(c.Gates, func(g Gate) bool { return g.Kind == Count })])
	weak.Checks = slices.DeleteFunc(slices.Clone(c.Checks), func(check Check) bool { return c.IsLate(check.A) })
	(&lowerer{emitter: emitter{Circuit: weak}}).enforceClaims()
	return weak
}
