package sumcheck

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// script gives challenges that are known ahead.
type script struct {
	challenges []fr.Element
	at         int
}

func (s *script) peek() fr.Element {
	if s.at == len(s.challenges) {
		s.challenges = append(s.challenges, field.Random())
	}
	return s.challenges[s.at]
}

func (s *script) next() fr.Element {
	defer func() { s.at++ }()
	return s.peek()
}

// simulator has no witness. Each commitment and each message before the opening is uniform, as in a
// real proof. It draws the opening's response first, and then the masks that fit the coming challenge.
type simulator struct {
	silent
	*layout
	script *script
	padded pedersen.Point
}

func randomPoint() pedersen.Point { return pedersen.CommitElements(nil, field.Random()) }

func (s *simulator) padCommitment() pedersen.Point { return s.padded }
func (*simulator) commitment(int) pedersen.Point   { return randomPoint() }
func (*simulator) pad(int) fr.Element              { return field.Random() }

type randomEnd struct{ silent }

func (*simulator) innerProduct(_, _ []hidden) sumProver { return randomEnd{} }
func (randomEnd) ends() (a, b fr.Element)               { return field.Random(), b }

func (s *simulator) open(r *relation) opener {
	return &fitted{masking: &masking{relation: r, maskedRows: randomList(len(r.onRows)), maskedPads: randomList(len(r.onPads))}, simulator: s}
}

type fitted struct {
	*masking
	simulator *simulator
}

func (f *fitted) masks() (rows, pads pedersen.Point, value fr.Element) {
	minusC := mul(f.simulator.script.peek(), minusOne)
	rows, pads, value = f.masking.masks()
	rows = pedersen.Sum(append(slices.Clone(f.simulator.commitments), rows), append(vector.Scaled(f.coefficients, minusC), one))
	pads = pedersen.Sum([]pedersen.Point{f.simulator.padded, pads}, fr.Vector{minusC, one})
	return rows, pads, add(value, mul(minusC, f.value))
}

func (f *fitted) respond(fr.Element) response { return f.response() }

func TestASimulatorNeedsNoWitness(t *testing.T) {
	w := solved(t, layer(t, 2), layerJob(1, 2, 1))
	// Nobody can open these commitments, so the simulator cannot be using a witness.
	statement := cloned(w.Statement())
	for _, p := range statement.Circuit.ports() {
		for i := range statement.at(p) {
			statement.at(p)[i] = Commitment{randomPoint()}
		}
	}
	challenges := new(script)
	run := func(tr *transcript.Transcript, answers func(*layout) prover) {
		l := testkit.Must(newLayout([]Statement{statement}, MaxProofBytes))
		challenges.at, tr.Chosen = 0, challenges.next
		testkit.NoError(t, (&verifier{layout: l, transcript: tr, prover: answers(l)}).run(testContext))
	}
	written := transcript.Writer()
	run(written, func(l *layout) prover { return &simulator{layout: l, script: challenges, padded: randomPoint()} })
	run(transcript.Reader(written.Proof()), func(*layout) prover { return silent{} })

	if len(written.Proof()) != len(proved(t, w)) {
		t.Error("the simulated proof has another length than a real one")
	}
	refused(t, "with challenges from the hash", Verify(testContext, written.Proof(), statement))
}

func TestTwoWitnessesGiveProofsOfOneLength(t *testing.T) {
	c, zeros := layer(t, 3), layerJob(2, 3)
	for _, rows := range zeros.Rows {
		for i := range rows {
			rows[i] = Row{Values: ir.Vector{Small: make([]int64, rows[i].Values.Len())}}
		}
	}
	if a, b := proved(t, solved(t, c, layerJob(1, 3))), proved(t, solved(t, c, zeros)); len(a) != len(b) {
		t.Errorf("the proofs have %d and %d bytes", len(a), len(b))
	}
}

// The challenges are held still, so that only the prover's own randomness can make an element differ.
func TestEveryElementIsFreshInEveryProof(t *testing.T) {
	w, challenges, seen := solved(t, layer(t, 2), layerJob(1, 2)), new(script), map[[32]byte]bool{}
	for range 2 {
		p, tr := testkit.Must(newProver([]*Witness{w})), transcript.Writer()
		challenges.at, tr.Chosen = 0, challenges.next
		testkit.NoError(t, (&verifier{layout: p.layout, transcript: tr, prover: p}).run(testContext))
		for element := range slices.Chunk(tr.Proof(), 32) {
			if seen[[32]byte(element)] {
				t.Fatalf("element %d is sent twice", len(seen))
			}
			seen[[32]byte(element)] = true
		}
	}
}
