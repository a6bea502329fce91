// Package poseidon is circomlib's Poseidon over BN254, with its constants derived at first use.
package poseidon

import (
	"slices"
	"sync"

	"github.com/zkuc/zkuc/internal/field"
)

const (
	// MaxInputs is the most that one permutation absorbs.
	MaxInputs = 16
	// FullRounds are split evenly before and after the partial rounds.
	FullRounds = 8
)

var partialRounds = [MaxInputs]int{56, 57, 56, 60, 60, 63, 64, 63, 60, 66, 60, 65, 70, 60, 64, 68}

// Params describes the permutation of one width twice: as published, and as Rounds.
type Params struct {
	PartialRounds int
	Constants     []field.Element // one per round and lane
	MDS           [][]field.Element
	Rounds        []Round
}

// Round is a round of an equivalent permutation whose partial rounds cost two products a lane.
// It adds Add to the first len(Add) lanes, raises those to the fifth power, and mixes.
type Round struct {
	Add []field.Element
	// Dense is the mixing matrix. If it is nil, lane 0 becomes the product of Row with the
	// state, and lane i+1 gains Column[i] times the old lane 0.
	Dense       [][]field.Element
	Row, Column []field.Element
}

var cache [MaxInputs]struct {
	once   sync.Once
	params *Params
}

// For returns the parameters for 1 to MaxInputs inputs.
func For(inputs int) *Params {
	entry := &cache[inputs-1]
	entry.once.Do(func() { entry.params = derive(inputs+1, partialRounds[inputs-1]) })
	return entry.params
}

func derive(width, partial int) *Params {
	g := newGrain(width, partial)
	constants := g.roundConstants((FullRounds + partial) * width)
	mds := g.cauchyMatrix(width)
	rounds := make([]Round, FullRounds+partial)
	for r := range rounds {
		rounds[r] = Round{Add: slices.Clone(constants[r*width : (r+1)*width]), Dense: mds}
	}
	deferConstants(rounds[FullRounds/2:FullRounds/2+partial+1], mds)
	deferMixing(rounds[FullRounds/2:FullRounds/2+partial], mds)
	return &Params{PartialRounds: partial, Constants: constants, MDS: mds, Rounds: rounds}
}

// deferConstants carries the constants of lanes without an S-box through the matrix into the
// next round. The last of rounds is a full one, and absorbs what is left.
func deferConstants(rounds []Round, mds matrix) {
	for r := range len(rounds) - 1 {
		rest := slices.Clone(rounds[r].Add)
		rest[0].SetZero()
		for i, carried := range mds.apply(rest) {
			rounds[r+1].Add[i].Add(&rounds[r+1].Add[i], &carried)
		}
		rounds[r].Add = rounds[r].Add[:1]
	}
}

// deferMixing writes the matrix as [[m, v], [w, N]] and keeps lanes 1.. divided by N^r. Round r
// then has the row (m, v·N^r) and the column N^-(r+1)·w, and the last round restores the basis.
func deferMixing(rounds []Round, mds matrix) {
	width := len(mds)
	inner, column := make(matrix, width-1), make([]field.Element, width-1)
	for i := range inner {
		inner[i], column[i] = mds[i+1][1:], mds[i+1][0]
	}
	row, transposed, inverse := mds[0][1:], inner.transpose(), inner.inverse()
	last := len(rounds) - 1
	for r := range last {
		column = inverse.apply(column)
		rounds[r] = Round{Add: rounds[r].Add, Row: slices.Concat(mds[0][:1], row), Column: column}
		row = transposed.apply(row)
	}
	basis := identity(width)
	for i, line := range inner.power(last) {
		copy(basis[i+1][1:], line)
	}
	rounds[last].Dense = mds.times(basis)
}

// Hash absorbs 1 to MaxInputs elements. The domain is the initial capacity lane; with zero this
// is circomlib's Poseidon, and otherwise its PoseidonEx.
func Hash(domain field.Element, inputs ...field.Element) field.Element {
	state := append([]field.Element{domain}, inputs...)
	var t field.Element
	for _, round := range For(len(inputs)).Rounds {
		for i := range round.Add {
			x := &state[i]
			x.Add(x, &round.Add[i])
			x.Mul(x, t.Square(t.Square(x)))
		}
		if round.Dense != nil {
			state = matrix(round.Dense).apply(state)
			continue
		}
		first := dot(round.Row, state)
		for i := range round.Column {
			state[i+1].Add(&state[i+1], t.Mul(&round.Column[i], &state[0]))
		}
		state[0] = first
	}
	return state[0]
}

// Domain turns a tag of at most 31 bytes into a capacity value: its bytes as a big-endian number.
func Domain(tag string) (e field.Element) {
	e.SetBytes([]byte(tag))
	return e
}
