package gnark

import (
	"errors"
	"math"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/r1cs"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/memory"
	"github.com/zkuc/zkuc/ir"
)

const preparedVersion = 1

// Prepared is what proving needs of a Groth16 circuit, and loads far sooner than that compiles.
//
// It has no constraints, so nothing shows that it is the circuit whose digest it names. A false one cannot
// get the witness into a proof: the blinding and the commitment's mask are drawn here, they make every point
// but C uniform, and the verifier's equation, which each proof must pass, then fixes C. It can make proving
// fail for some witnesses only. So after any failure, compile the circuit, prove again, and never use that
// file again: if it fails by the commitment's challenge, every retry biases the proofs that are published.
type Prepared struct{ circuit *Circuit }

// recipe is the stored form. Each side of a row is the value of one gate, so it needs no matrices.
type recipe struct {
	digest  [32]byte
	program *gates.Program
	// rows counts those of the circuit itself. The first have a pair of gates in factors, and the rest are linear.
	rows, challenge int
	factors         codec.Words
	// gates has the gate behind each wire. Neither it nor committed lists the mask.
	gates, committed codec.Words
}

func (r *recipe) describe(c *codec.Codec) {
	c.Header("prepared circuit", preparedVersion)
	c.Fixed(r.digest[:])
	c.Int(&r.rows, math.MaxInt32)
	c.Int(&r.challenge, math.MaxInt32)
	c.Words(&r.factors, 2)
	c.Words(&r.gates, 1)
	c.Words(&r.committed, 1)
	r.program.Describe(c)
}

// Prepare encodes the circuit for [ParsePrepared]. It returns nil for PLONK, which proves from its constraints.
func (c *Circuit) Prepare() []byte {
	s, ok := c.system.(*groth16System)
	if !ok {
		return nil
	}
	r := recipe{digest: c.digest, program: c.gates.Program(), rows: len(s.Rows) - len(s.loneWires()), challenge: s.Challenge}
	for _, f := range s.Factors {
		r.factors.Append(uint32(f.A), uint32(f.B))
	}
	for _, gate := range s.Gates {
		r.gates.Append(uint32(gate))
	}
	for _, w := range s.Committed {
		if w < s.Challenge {
			r.committed.Append(uint32(w))
		}
	}
	return codec.SealQuickly(codec.Encode(r.describe))
}

// ParsePrepared refuses what was prepared from another source. The result shares the data's memory.
func ParsePrepared(source *ir.Circuit, data []byte) (*Prepared, error) {
	if source == nil {
		return nil, errors.New("the circuit is nil; pass what the builder's Compile returned, and check its error")
	}
	data, err := codec.UnsealQuickly(data)
	if err != nil {
		return nil, err
	}
	r := &recipe{program: gates.NewProgram(source)}
	if err := codec.Decode(data, r.describe); err != nil {
		return nil, err
	}
	public := 0
	for _, signal := range source.Public() {
		public += signal.Len
	}
	if !r.consistent(public) {
		return nil, errors.New("has sizes that do not fit together; compile again")
	}
	return &Prepared{&Circuit{solver: r.program, system: r.system(public), digest: r.digest}}, nil
}

func (r *recipe) consistent(public int) bool {
	gateCount, wires := r.program.Len(), r.gates.Len()
	// No gate brings more than a few rows. The bound keeps the domain in proportion to the file.
	const rowsPerGate = 4
	return public < wires && r.factors.Len()/2 <= r.rows && r.rows/rowsPerGate <= gateCount &&
		(r.challenge == 0 || public < r.challenge) && r.challenge < wires &&
		r.factors.Below(gateCount) && r.gates.Below(gateCount) && r.committed.Below(r.challenge)
}

func (r *recipe) system(public int) *groth16System {
	s := &groth16System{recipe: r, System: &r1cs.System{
		Wires: r.gates.Len(), Public: public, Challenge: r.challenge,
		Gates: make([]gates.Wire, r.gates.Len()), Committed: make([]int, r.committed.Len(), r.committed.Len()+1),
	}}
	for i := range s.Gates {
		s.Gates[i] = gates.Wire(r.gates.At(i))
	}
	for i := range s.Committed {
		s.Committed[i] = int(r.committed.At(i))
	}
	s.addMask()
	s.domain = int(ecc.NextPowerOfTwo(uint64(r.rows + len(s.loneWires()))))
	return s
}

// evaluate returns A, B and C of every row, over the whole domain. A prepared system does not check them.
func (s *groth16System) evaluate(solution *gates.Solution, wires []field.Element) (a, b, c []field.Element, err error) {
	r := s.recipe
	if r == nil {
		return s.Evaluate(wires, s.domain)
	}
	column := func() []field.Element { return memory.Large[field.Element](s.domain) }
	a, b, c = column(), column(), column()
	n := r.factors.Len() / 2
	for i := range n {
		a[i], b[i] = solution.Values[r.factors.At(2*i)], solution.Values[r.factors.At(2*i+1)]
	}
	if products := fr.Vector(c[:n]); n > 0 {
		products.Mul(a[:n], b[:n])
	}
	for i, w := range s.loneWires() {
		a[r.rows+i] = wires[w]
	}
	return a, b, c, nil
}

// Digest returns that of the circuit which this claims to be.
func (p *Prepared) Digest() [32]byte { return p.circuit.digest }

// MaxProvingKeyBytes is [Circuit.MaxProvingKeyBytes].
func (p *Prepared) MaxProvingKeyBytes() int64 { return p.circuit.MaxProvingKeyBytes() }

// ParseProvingKey checks every point as [Circuit.ParseProvingKey] does, and leaves out the checksum, which
// takes as long again. Damage moves a point off its curve or fails the proof, unless it hits the mark of a
// development key: take that from a verifying key.
func (p *Prepared) ParseProvingKey(data []byte) (*ProvingKey, error) {
	// The domain's tables are made before the lists are read, and a key has a point for each of its roots.
	if _, _, domain := p.circuit.system.size(); domain > len(data)/bn254.SizeOfG1AffineUncompressed {
		return nil, errors.New("is too short to be a key of this circuit; run the set-up again")
	}
	return p.circuit.parseProvingKey(data, codec.DecodeIgnoringSeal)
}
