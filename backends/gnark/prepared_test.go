package gnark

import (
	"bytes"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

// sides returns a Groth16 circuit's wires and the sides of its rows, at a fixed challenge and mask.
func sides(c *Circuit, w *ir.Witness) [][]field.Element {
	s, solution := c.system.(*groth16System), testkit.Must(c.solver.Solve(w))
	solution.Finish(field.Int(1 << 40))
	wires := solution.Pick(s.Gates)
	if s.Challenge != 0 {
		wires = append(wires, field.Int(7))
	}
	a, b, products, err := s.evaluate(solution, wires)
	return [][]field.Element{wires, testkit.Must(a, err), b, products}
}

func TestAPreparedCircuitHasTheValuesOfItsRows(t *testing.T) {
	kinds := map[gates.Kind]bool{}
	b := frontend.New("wide")
	m := b.Secret("m", frontend.Unsigned(4), 16, 16)
	b.Output("y", m.MatMul(m).Reshape(-1).Sum(0).Div(b.Const(3), 0))
	witnesses := []*ir.Witness{
		testkit.Must(testkit.Must(b.Compile()).Run(ir.Inputs{"m": slices.Repeat(field.Ints(15, 2, 7, 0), 64)})),
	}
	for seed := range uint64(8) {
		circuit, inputs := irtest.Program(seed, 30)
		witnesses = append(witnesses, testkit.Must(circuit.Run(inputs)))
	}
	for i, w := range witnesses {
		for _, o := range everyOption[:2] {
			compiled := testkit.Must(Compile(w.Circuit(), o))
			prepared := testkit.Must(ParsePrepared(w.Circuit(), compiled.Prepare()))
			if !slices.EqualFunc(sides(prepared.circuit, w), sides(compiled, w), slices.Equal) {
				t.Errorf("circuit %d, %s: the values differ from those of the compiled circuit", i, o.name())
			}
			for _, g := range compiled.gates.Gates {
				kinds[g.Kind] = true
			}
		}
	}
	if len(kinds) != int(gates.Count)+1 {
		t.Errorf("only these kinds of gate were tried: %v", kinds)
	}
}

func TestAPreparedCircuitProvesWithTheSameKey(t *testing.T) {
	for _, p := range tinyProofs()[:2] {
		data := p.circuit.Prepare()
		key := testkit.Must(testkit.Must(ParsePrepared(p.witness.Circuit(), data)).ParseProvingKey(p.key.Bytes()))
		testkit.NoError(t, p.key.VerifyingKey().Verify(testkit.Must(key.Prove(p.witness)), p.witness.Public()))
		if !bytes.Equal(key.Bytes(), p.key.Bytes()) {
			t.Error("the key's bytes changed")
		}
		if _, err := ParsePrepared(tiny(5).Circuit(), data); err == nil {
			t.Error("the file of another circuit was accepted")
		}
		data[len(data)/2] ^= 1
		if _, err := ParsePrepared(p.witness.Circuit(), data); err == nil {
			t.Error("a damaged file was accepted")
		}
	}
}

// Anyone can mend the checksum, so every field is changed under a good one.
func TestAFalsePreparedCircuitNeitherPanicsNorDropsTheMask(t *testing.T) {
	p := tinyProofs()[0]
	honest, accepted := p.circuit.Prepare(), 0
	honest = honest[:len(honest)-crc32.Size]
	for at := range honest {
		for _, flip := range []byte{1, 2, 8, 0x80} {
			data := slices.Clone(honest)
			data[at] ^= flip
			prepared, err := ParsePrepared(p.witness.Circuit(), codec.SealQuickly(data))
			if err != nil {
				continue
			}
			accepted++
			s := prepared.circuit.system.(*groth16System)
			wires := sides(prepared.circuit, p.witness)[0]
			if s.Challenge != 0 && slices.Index(s.Committed, len(wires)-1) != len(s.Committed)-1 {
				t.Fatalf("byte %d: the commitment does not have the mask once, and last", at)
			}
		}
	}
	if accepted == 0 {
		t.Error("no false file was run")
	}
}

func TestAFalseDomainIsRefusedBeforeItsTablesAreMade(t *testing.T) {
	p := tinyProofs()[0]
	prepared := testkit.Must(ParsePrepared(p.witness.Circuit(), p.circuit.Prepare()))
	prepared.circuit.system.(*groth16System).domain = 1 << 30
	_, err := prepared.ParseProvingKey(p.key.Bytes())
	testkit.Fails(t, err, "too short")
}

func TestAKeyThatDoesNotBlindIsRefused(t *testing.T) {
	p := tinyProofs()[0]
	prepared := testkit.Must(ParsePrepared(p.witness.Circuit(), p.circuit.Prepare()))
	for _, rig := range []func(*groth16Prover){
		func(g *groth16Prover) { g.key.Delta1.SetInfinity() },
		func(g *groth16Prover) { g.key.Delta2.SetInfinity() },
		func(g *groth16Prover) { g.commit.Bases[len(g.commit.Bases)-1].SetInfinity() },
	} {
		key := testkit.Must(p.circuit.ParseProvingKey(p.key.Bytes()))
		rig(key.prover.(*groth16Prover))
		_, err := p.circuit.ParseProvingKey(key.Bytes())
		testkit.Fails(t, err, "give the witness away")
		_, err = prepared.ParseProvingKey(key.Bytes())
		testkit.Fails(t, err, "give the witness away")
	}
}
