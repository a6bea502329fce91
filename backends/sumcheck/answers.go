package sumcheck

import (
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
)

// prover is all that the verifier asks. Its answers are only offers: the verifier uses what it reads
// from the transcript.
type prover interface {
	padCommitment() pedersen.Point
	commitment(number int) pedersen.Point
	pad(index int) fr.Element

	// Each of these starts a sumcheck.
	constraints(p *part, at point) sumProver
	countBits(at point) sumProver
	product(p *part, m *product, w productWeights) sumProver
	gather(terms []term, factors fr.Vector) sumProver
	innerProduct(a, b []hidden) sumProver

	lookupTree(p *part, leaves fr.Vector) treeProver
	tableTree(factors []fr.Vector) treeProver
	multiply(a, b hidden) fr.Element
	evaluate(terms []term) fr.Element
	open(r *relation) opener
}

// sumProver proves the sum of the products of two tables.
type sumProver interface {
	sum() fr.Element
	// round returns the coefficients of X and of X^2, and bind fixes that variable.
	round() (linear, square fr.Element)
	bind(r fr.Element)
	ends() (a, b fr.Element)
}

// treeProver proves a product, layer by layer from the root.
type treeProver interface {
	root() fr.Element
	// layer proves the value at a point of the layer above the next.
	layer(at point) sumProver
}

// opener proves the last relation.
type opener interface {
	masks() (rows, pads pedersen.Point, value fr.Element)
	respond(c fr.Element) response
	join(f folding)
	halves() (left, right pedersen.Point)
	fold(x fr.Element)
	last() fr.Element
}

// silent stands in for the prover when a finished proof is read.
type silent struct{}

func (silent) padCommitment() (p pedersen.Point)                   { return p }
func (silent) commitment(int) (p pedersen.Point)                   { return p }
func (silent) pad(int) (e fr.Element)                              { return e }
func (s silent) constraints(*part, point) sumProver                { return s }
func (s silent) countBits(point) sumProver                         { return s }
func (s silent) product(*part, *product, productWeights) sumProver { return s }
func (s silent) gather([]term, fr.Vector) sumProver                { return s }
func (s silent) innerProduct(_, _ []hidden) sumProver              { return s }
func (s silent) lookupTree(*part, fr.Vector) treeProver            { return s }
func (s silent) tableTree([]fr.Vector) treeProver                  { return s }
func (silent) multiply(_, _ hidden) (e fr.Element)                 { return e }
func (silent) evaluate([]term) (e fr.Element)                      { return e }
func (s silent) open(*relation) opener                             { return s }

func (silent) sum() (e fr.Element)      { return e }
func (silent) round() (a, b fr.Element) { return a, b }
func (silent) bind(fr.Element)          {}
func (silent) ends() (a, b fr.Element)  { return a, b }
func (silent) root() (e fr.Element)     { return e }
func (s silent) layer(point) sumProver  { return s }

func (silent) masks() (a, b pedersen.Point, e fr.Element) { return a, b, e }
func (silent) respond(fr.Element) (r response)            { return r }
func (silent) join(folding)                               {}
func (silent) halves() (a, b pedersen.Point)              { return a, b }
func (silent) fold(fr.Element)                            {}
func (silent) last() (e fr.Element)                       { return e }
