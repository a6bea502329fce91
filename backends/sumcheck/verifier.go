package sumcheck

import (
	"errors"
	"fmt"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/ir"
)

const protocolTag = "zkuc/sumcheck/1"

// verifier runs the protocol. The prover has no protocol of its own: it answers this same code, which
// writes each answer into the transcript and reads it back. So what is proved is what is checked.
// With a finished proof the prover is silent, and every argument that comes from it is ignored.
type verifier struct {
	*layout
	transcript *transcript.Transcript
	prover     prover

	padCommitment pedersen.Point
	padsUsed      int
	// claims are about the commitments, and zeros and triples about the pads.
	claims  []claim
	zeros   []hidden
	triples []triple

	// filter, if set, sees every check and may leave it out. It is for the tests that show each is needed.
	filter func(check) bool
}

// check is one requirement, of whichever kind is set.
type check struct {
	name   string
	zero   hidden
	triple triple
	claim  claim
}

func (v *verifier) enforces(c check) bool { return v.filter == nil || v.filter(c) }

var errRefused = errors.New("the proof does not hold for this statement")

// run reduces the statements to claims on the commitments, those to one claim on one sum of them,
// and that, with every equation on the pads, to one opening.
func (v *verifier) run(context []byte) error {
	v.bind(context)
	v.receiveCommitments()
	if err := v.transcript.Err(); err != nil {
		return fmt.Errorf("the proof is malformed: %w", err)
	}
	for _, p := range v.parts {
		v.constraints(p)
		v.matrixProducts(p)
	}
	v.lookups()
	v.probe()
	gathered := v.gather()
	v.linearise()
	if v.padsUsed > v.pads {
		return errors.New("the proof needs more pads than were counted; please report this fault in zkuc")
	}
	holds := v.open(v.relate(gathered))
	if err := v.transcript.Close(); err != nil {
		return fmt.Errorf("the proof is malformed: %w", err)
	}
	if !holds {
		return errRefused
	}
	return nil
}

// bind starts the transcript with all that is being proved.
func (v *verifier) bind(context []byte) {
	v.transcript.Bind([]byte(protocolTag))
	v.transcript.Bind(context)
	for _, p := range v.parts {
		v.transcript.Bind(codec.Encode(p.describe))
	}
}

// receiveCommitments binds the whole witness before the first challenge.
func (v *verifier) receiveCommitments() {
	v.padCommitment = v.transcript.Point(v.prover.padCommitment())
	for _, at := range v.sent {
		v.commitments[at] = v.transcript.Point(v.prover.commitment(at))
	}
}

// Verify returns nil, or an error that is [ErrInvalid]. The context must be the prover's, byte for
// byte; it keeps a proof from serving anywhere else.
func Verify(context, proof []byte, statements ...Statement) error {
	if len(proof) > MaxProofBytes {
		return verdict.Refusef("the proof is larger than the limit of %d bytes", MaxProofBytes)
	}
	l, err := newLayout(statements, len(proof))
	if err != nil {
		return verdict.Refuse(err)
	}
	v := &verifier{layout: l, transcript: transcript.Reader(proof), prover: silent{}}
	return verdict.Refuse(v.run(context))
}

// Verify checks a proof from [Circuit.Prove].
func (c *Circuit) Verify(context, proof []byte, public []ir.Element) error {
	return Verify(context, proof, Statement{Circuit: c, Runs: []int{1}, Public: public})
}
