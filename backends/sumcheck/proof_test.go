package sumcheck

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/sumcheck/internal/pedersen"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/transcript"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func cloned(s Statement) Statement {
	s.Runs, s.Public, s.Inputs, s.Outputs = slices.Clone(s.Runs), slices.Clone(s.Public), maps.Clone(s.Inputs), maps.Clone(s.Outputs)
	for _, ports := range []map[string][]Commitment{s.Inputs, s.Outputs} {
		for name := range ports {
			ports[name] = slices.Clone(ports[name])
		}
	}
	return s
}

func TestAProofServesOneStatement(t *testing.T) {
	w := solved(t, layer(t, 2), layerJob(1, 1, 2))
	proof := proved(t, w)
	refused(t, "another context", Verify([]byte("a test."), proof, w.Statement()))
	refused(t, "no context", Verify(nil, proof, w.Statement()))
	refused(t, "no statement", Verify(testContext, proof))
	for name, change := range map[string]func(*Statement){
		"another circuit":    func(s *Statement) { s.Circuit = layer(t, 3) },
		"no circuit":         func(s *Statement) { s.Circuit = nil },
		"an empty circuit":   func(s *Statement) { s.Circuit = new(Circuit) },
		"other runs":         func(s *Statement) { s.Runs = []int{2, 1} },
		"an empty run":       func(s *Statement) { s.Runs = []int{3, 0} },
		"another signal":     func(s *Statement) { s.Public = testkit.Bumped(s.Public, len(s.Public)-1) },
		"a signal more":      func(s *Statement) { s.Public = append(s.Public, ir.Element{}) },
		"rows in new order":  func(s *Statement) { slices.Reverse(s.Inputs["rows"]) },
		"a padding row":      func(s *Statement) { s.Inputs["rows"][5] = Commitment{} },
		"a row fewer":        func(s *Statement) { s.Inputs["rows"] = s.Inputs["rows"][1:] },
		"an unknown name":    func(s *Statement) { s.Outputs["rows"] = nil },
		"the ends as starts": func(s *Statement) { s.Inputs["weights"] = s.Outputs["weights"] },
		"the starts as ends": func(s *Statement) { s.Outputs["count"] = s.Inputs["count"] },
	} {
		s := cloned(w.Statement())
		change(&s)
		refused(t, name, Verify(testContext, proof, s))
	}
}

// A challenge that ignored a part of the statement would let the prover choose that part afterwards.
func TestTheFirstChallengeDependsOnTheWholeStatement(t *testing.T) {
	w := solved(t, layer(t, 2), layerJob(1, 1, 2))
	first := func(context string, s Statement) fr.Element {
		v := &verifier{layout: testkit.Must(newLayout([]Statement{s}, MaxProofBytes)), transcript: transcript.Writer()}
		v.bind([]byte(context))
		return v.transcript.Challenge()
	}
	changes := []func(*Statement){
		func(s *Statement) { s.Circuit = layer(t, 3) },
		func(s *Statement) { s.Runs = []int{2, 1} },
	}
	for i := range w.statement.Public {
		changes = append(changes, func(s *Statement) { s.Public = testkit.Bumped(s.Public, i) })
	}
	for _, p := range w.statement.Circuit.ports() {
		for i := range w.statement.at(p) {
			changes = append(changes, func(s *Statement) { s.at(p)[i] = Commitment{} })
		}
	}
	seen := map[fr.Element]bool{first("a", w.Statement()): true, first("b", w.Statement()): true}
	for _, change := range changes {
		s := cloned(w.Statement())
		change(&s)
		seen[first("a", s)] = true
	}
	if len(seen) != 2+len(changes) {
		t.Errorf("%d statements give %d challenges", 2+len(changes), len(seen))
	}
}

// A longer run could leave the interval on which the circuit's range checks rely.
func TestARunIsNoLongerThanItsCircuitAllows(t *testing.T) {
	s := solved(t, layer(t, 3), layerJob(1, 3)).Statement()
	s.Circuit = layer(t, 2)
	testkit.Fails(t, Verify(testContext, nil, s), "can be carried through 2")
}

// tiny is a statement with a short proof: the square of a small secret.
func tiny(t testing.TB) (*Circuit, *ir.Witness) {
	b := frontend.New("square")
	x := b.Secret("x", frontend.Unsigned(3))
	b.Output("y", x.Mul(x))
	source := testkit.Must(b.Compile())
	return compiled(t, source), testkit.Must(source.Run(ir.Inputs{"x": field.Ints(5)}))
}

// Each element becomes another valid one, so that it is the protocol that refuses, and not the decoder.
func TestChangingAnyOneElementFails(t *testing.T) {
	c, witness := tiny(t)
	proof := testkit.Must(c.Prove(testContext, witness))
	for at := 0; at < len(proof); at += 32 {
		changed := slices.Clone(proof)
		if _, err := pedersen.Parse(proof[at:][:32]); err == nil && proof[at]>>7 == 1 {
			changed[at] ^= 0x40 // the opposite point
		} else {
			changed[at+31] ^= 1
		}
		err := c.Verify(testContext, changed, witness.Public())
		refused(t, fmt.Sprint("byte ", at), err)
		testkit.Fails(t, err, errRefused.Error())
	}
}

func TestMalformedProofsAreRefused(t *testing.T) {
	c, witness := tiny(t)
	proof := testkit.Must(c.Prove(testContext, witness))
	last := len(proof) - 32
	unreduced := new(big.Int).Add(new(big.Int).SetBytes(proof[last:]), fr.Modulus()).FillBytes(make([]byte, 32))
	for want, changed := range map[string][]byte{
		"ends after 0 bytes":    nil,
		"too soon":              proof[:len(proof)-1],
		"1 bytes too many":      append(slices.Clone(proof), 0),
		"field's modulus":       slices.Concat(proof[:last], unreduced),
		"byte 0: this is not":   slices.Concat(make([]byte, 32), proof[32:]),
		"larger than the limit": make([]byte, MaxProofBytes+1),
	} {
		err := c.Verify(testContext, changed, witness.Public())
		refused(t, want, err)
		testkit.Fails(t, err, want)
	}
}

// storedStatement has fixed blinders, so that it is the same in every release.
func storedStatement(t testing.TB) *Witness {
	job := layerJob(1, 2, 1)
	job.Blinders = map[string][]ir.Element{}
	c := layer(t, 2)
	for _, p := range c.ports() {
		blinders := field.Powers(field.Int(int64(p.op)+2), p.count(job.Runs))
		if p.output {
			job.Blinders[p.name] = blinders
			continue
		}
		for i, row := range job.Rows[p.name] {
			job.Rows[p.name][i] = Commit(row.Values, blinders[i])
		}
	}
	return solved(t, c, job)
}

func TestAStoredProofStillVerifies(t *testing.T) {
	w := storedStatement(t)
	testkit.NoError(t, Verify(testContext, testkit.Fixture(t, "v1.proof", proved(t, w)), w.Statement()))
}

func FuzzVerify(f *testing.F) {
	w := storedStatement(f)
	stored := testkit.Fixture(f, "v1.proof", proved(f, w))
	f.Add(stored)
	f.Add(stored[:len(stored)/2])
	f.Add(bytes.Repeat(append([]byte{0x40}, make([]byte, 31)...), len(stored)/32))
	f.Fuzz(func(t *testing.T, proof []byte) {
		err := Verify(testContext, proof, w.Statement())
		if bytes.Equal(proof, stored) != (err == nil) || err != nil && !errors.Is(err, ErrInvalid) {
			t.Errorf("the verifier says %v", err)
		}
	})
}
