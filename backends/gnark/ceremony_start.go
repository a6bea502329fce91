package gnark

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	updates "github.com/consensys/gnark-crypto/ecc/bn254/mpcsetup"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/ptau"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
)

// origin is what a circuit's keys follow from, before any contribution.
type origin struct {
	*groth16System
	file *ptau.File
}

// share is one of the three terms of a wire's point in K, which is beta*A + alpha*B + C at tau.
type share struct {
	matrix groth16.Matrix
	series *ptau.Series[bn254.G1Affine]
}

func (o origin) shares() []share {
	return []share{
		{groth16.MatrixA, o.file.BetaSeries}, {groth16.MatrixB, o.file.AlphaSeries}, {groth16.MatrixC, o.file.TauSeries},
	}
}

// columns returns the matrix's entries for each of the wires, by row.
func (o origin) columns(matrix groth16.Matrix, wires []int) [][]msm.Product {
	places := make([]int, o.Wires) // in wires, plus one
	for i, w := range wires {
		places[w] = i + 1
	}
	columns := make([][]msm.Product, len(wires))
	for row := range o.Rows {
		for _, t := range matrix(&o.Rows[row]) {
			if at := places[t.Wire] - 1; at >= 0 {
				columns[at] = append(columns[at], msm.Product{Point: row, Scalar: t.Coeff})
			}
		}
	}
	return columns
}

// k returns the wires' points.
func (o origin) k(wires []int) []bn254.G1Affine {
	out := make([]bn254.G1Affine, len(wires))
	for _, share := range o.shares() {
		out = addLists(out, share.series.Evaluate(o.domain, o.columns(share.matrix, wires)))
	}
	return out
}

func addLists(a, b []bn254.G1Affine) []bn254.G1Affine {
	sums, one := make([][]msm.Product, len(a)), field.Int(1)
	for i := range sums {
		sums[i] = []msm.Product{{Point: i, Scalar: one}, {Point: len(a) + i, Scalar: one}}
	}
	return msm.Combine(slices.Concat(a, b), sums)
}

// startWires lists the prover's wires and then the committed ones.
func (o origin) startWires() []int { return append(o.proverWires(), o.Committed...) }

// start is the state that gnark's Phase2.Initialize gives.
func (o origin) start() phase2 { return o.startWith(o.k(o.startWires())) }

// startWith takes the points of startWires.
func (o origin) startWith(k []bn254.G1Affine) (p phase2) {
	g1, g2 := &p.Parameters.G1, &p.Parameters.G2
	_, _, g1.Delta, g2.Delta = bn254.Generators()
	uncommitted := len(k) - len(o.Committed)
	g1.Z, g1.PKK = o.quotientBasis(), k[:uncommitted:uncommitted]
	if o.Challenge != 0 {
		g1.SigmaCKK, g2.Sigma = [][]bn254.G1Affine{k[uncommitted:]}, []bn254.G2Affine{g2.Delta}
		p.Sigmas = make([]updates.UpdateProof, 1)
	}
	return p
}

// quotientBasis is tau^(n+i) - tau^i for i below n-1, in bit-reversed order.
func (o origin) quotientBasis() []bn254.G1Affine {
	n, plus, minus := o.domain, field.Int(1), field.Int(-1)
	sums := make([][]msm.Product, n-1)
	for at := range sums {
		i := int(bits.Reverse(uint(at)) >> (bits.LeadingZeros(uint(n)) + 1))
		sums[at] = []msm.Product{{Point: n + i, Scalar: plus}, {Point: i, Scalar: minus}}
	}
	return msm.Combine(o.file.Tau, sums)
}

// startsAt reports whether the claim is start, without computing that.
//
// All but the wires' points is compared byte for byte. Those are linear in the matrices' columns, so
// their sum with weights 1, r, r^2, ... must be the point of the columns' weighted sum. They are on
// the curve, whose order is prime, and r is drawn after the claim is fixed. So false points pass only
// if r is a root of a polynomial that is not zero and has a degree below the number of wires.
func (o origin) startsAt(claim *phase2) bool {
	wires, g1 := o.startWires(), &claim.Parameters.G1
	claimed := slices.Concat(g1.PKK, slices.Concat(g1.SigmaCKK...))
	if len(claimed) != len(wires) {
		return false
	}
	expected := o.startWith(claimed)
	if !bytes.Equal(codec.Encode(expected.describe), codec.Encode(claim.describe)) {
		return false
	}
	random, weights := field.Powers(field.Random(), len(wires)), make([]field.Element, o.Wires)
	for i, w := range wires {
		weights[w] = random[i]
	}
	var sum bn254.G1Affine
	for _, share := range o.shares() {
		values := make([]field.Element, o.domain)
		for row := range o.Rows {
			values[row] = gates.Sum(share.matrix(&o.Rows[row]), weights)
		}
		point := share.series.Interpolate(values)
		sum.Add(&sum, &point)
	}
	return sum == msm.Dot(claimed, random)
}
