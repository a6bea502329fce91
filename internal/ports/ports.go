// Package ports names the inputs and outputs of circuit version 2, for the package that writes those
// circuits and for the one that fills them.
package ports

// Ledgers depend on these names, through the circuits' digests.
const (
	// Rows is the committed rows of a table.
	Rows = "rows"
	// Forget and Flips are a request's two kinds of bits.
	Forget = "forget"
	Flips  = "flips"
	// Decay is the public input of the settle circuit.
	Decay = "decay"
	// NextPrefix, before an input's name, names what a circuit publishes in its place.
	NextPrefix = "next_"
)
