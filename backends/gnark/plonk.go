package gnark

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/consensys/gnark-crypto/ecc"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark/constraint"
	cs "github.com/consensys/gnark/constraint/bn254"
	"github.com/consensys/gnark/frontend"
	"github.com/consensys/gnark/frontend/cs/scs"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/gnarklog"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/ir"
)

// plonkSystem holds gnark's constraints. Inputs and advice are its secret variables, so no hint
// of ours runs inside gnark.
type plonkSystem struct {
	native *cs.SparseR1CS
	// given lists the wires behind gnark's public and then secret variables.
	given []gates.Wire
	cost  map[ir.Value]int
}

// replay is the gnark circuit that repeats the gates.
type replay struct {
	Public []frontend.Variable `gnark:",public"`
	Secret []frontend.Variable
	define func(api frontend.API) error
}

func (r *replay) Define(api frontend.API) error { return r.define(api) }

// compilePlonk works round a fault in gnark: it keeps terms that cancel as a gate with zero
// coefficients, and divides by one of them if it later adds the same two variables. Dropping such
// terms always would change the digests of circuits that compile with them, and so void their keys.
// They are dropped only from a circuit that gnark refuses as it stands.
func compilePlonk(lowered *gates.Circuit) (*plonkSystem, error) {
	if s, err := replayGates(lowered, keepCancelled); err == nil {
		return s, nil
	}
	return replayGates(lowered, dropCancelled)
}

// cancelledTerms says what becomes of the terms of a sum that add up to nothing.
type cancelledTerms int

const (
	keepCancelled cancelledTerms = iota
	dropCancelled
)

func replayGates(lowered *gates.Circuit, cancelled cancelledTerms) (*plonkSystem, error) {
	s := &plonkSystem{given: append([]gates.Wire{}, lowered.Public...), cost: map[ir.Value]int{}}
	public := map[gates.Wire]bool{}
	for _, w := range lowered.Public {
		public[w] = true
	}
	for w, g := range lowered.Gates {
		if (g.Kind == gates.Input || g.Kind.IsAdvice()) && !public[gates.Wire(w)] {
			s.given = append(s.given, gates.Wire(w))
		}
	}
	r := &replay{Public: make([]frontend.Variable, len(public)), Secret: make([]frontend.Variable, len(s.given)-len(public))}
	r.define = func(api frontend.API) error {
		// The builder hands out its system early, which lets each operation's gates be counted.
		growing, err := api.Compiler().(frontend.Builder[constraint.U64]).Compile()
		if err != nil {
			return err
		}
		p := &plonkBuilder{
			api: api, gates: lowered, system: growing, cost: s.cost, cancelled: cancelled,
			values: make([]frontend.Variable, len(lowered.Gates)),
		}
		for i, v := range append(r.Public[:len(r.Public):len(r.Public)], r.Secret...) {
			p.values[s.given[i]] = v
		}
		return p.build()
	}
	defer gnarklog.Mute()()
	compiled, err := frontend.Compile(fr.Modulus(), scs.NewBuilder, r, frontend.IgnoreUnconstrainedInputs())
	if err != nil {
		return nil, fmt.Errorf("gnark refused the circuit, which may be unsatisfiable: %.200s", err.Error())
	}
	s.native = compiled.(*cs.SparseR1CS)
	return s, nil
}

type plonkBuilder struct {
	api       frontend.API
	gates     *gates.Circuit
	system    constraint.ConstraintSystem
	values    []frontend.Variable
	cost      map[ir.Value]int
	charged   int
	cancelled cancelledTerms
}

func (p *plonkBuilder) charge(op ir.Value) {
	if n := p.system.GetNbConstraints(); n > p.charged {
		p.cost[op], p.charged = p.cost[op]+n-p.charged, n
	}
}

// value emits a gate when it is first needed.
func (p *plonkBuilder) value(w gates.Wire) frontend.Variable {
	if p.values[w] != nil {
		return p.values[w]
	}
	g := &p.gates.Gates[w]
	switch g.Kind {
	case gates.Linear:
		p.values[w] = p.sum(g.Terms)
	case gates.Product:
		p.values[w] = p.api.Mul(p.value(g.A), p.value(g.B))
	case gates.Ratio:
		p.values[w] = p.api.DivUnchecked(p.value(g.A), p.value(g.B))
	default:
		p.values[w] = 1
	}
	p.charge(g.Op)
	return p.values[w]
}

func (p *plonkBuilder) sum(terms []gates.Term) frontend.Variable {
	scaled := make([]frontend.Variable, len(terms))
	for i, t := range terms {
		scaled[i] = p.api.Mul(p.value(t.Wire), t.Coeff)
	}
	if p.cancelled == dropCancelled {
		scaled = p.mergeLikeTerms(scaled)
	}
	return p.api.Add(0, 0, scaled...)
}

// mergeLikeTerms leaves one term for each variable, which costs no gate. Add then skips those whose
// coefficient is 0. It goes by gnark's variables, since gnark gives equal sums or products the same one.
func (p *plonkBuilder) mergeLikeTerms(terms []frontend.Variable) (merged []frontend.Variable) {
	position := map[int]int{}
	for _, term := range terms {
		canonical := p.api.Compiler().ToCanonicalVariable(term).(constraint.Term)
		variable := canonical.WireID() // all constants share one number
		if at, seen := position[variable]; seen {
			merged[at] = p.api.Add(merged[at], term)
			continue
		}
		position[variable] = len(merged)
		merged = append(merged, term)
	}
	return merged
}

func (p *plonkBuilder) build() error {
	if p.gates.Challenge != gates.One {
		if err := p.commit(); err != nil {
			return err
		}
	}
	for _, check := range p.gates.Checks {
		switch g := &p.gates.Gates[check.A]; {
		case check.Relation == gates.Boolean:
			p.api.AssertIsBoolean(p.value(check.A))
		case check.Relation == gates.Times:
			p.api.AssertIsEqual(p.api.Mul(p.value(check.A), p.value(check.B)), p.value(check.C))
		case g.Kind == gates.Linear && len(g.Terms) > 1:
			// Equating two sides saves the gate that would add them.
			p.api.AssertIsEqual(p.api.Neg(p.sum(g.Terms[:1])), p.sum(g.Terms[1:]))
		default:
			p.api.AssertIsEqual(p.value(check.A), 0)
		}
		p.charge(check.Op)
	}
	return nil
}

func (p *plonkBuilder) commit() (err error) {
	var committed []frontend.Variable
	wires := p.gates.Committed()
	for _, w := range wires {
		committed = append(committed, p.value(w))
	}
	committer, ok := p.api.Compiler().(frontend.Committer)
	if !ok {
		return errors.New("the builder cannot commit")
	}
	p.values[p.gates.Challenge], err = committer.Commit(committed...)
	for i, w := range wires {
		if _, constant := p.api.Compiler().ConstantValue(committed[i]); !constant {
			p.cost[p.gates.Gates[w].Op]++
			p.charged++
		}
	}
	p.charge(gates.NoOp)
	return err
}

func (s *plonkSystem) size() (constraints, wires, domain int) {
	internal, secret, public := s.native.GetNbVariables()
	constraints = s.native.GetNbConstraints()
	return constraints, internal + secret + public, int(ecc.NextPowerOfTwo(uint64(constraints + public)))
}

func (s *plonkSystem) costs() map[ir.Value]int { return s.cost }

func (s *plonkSystem) digest() [32]byte {
	hash := sha256.New()
	hash.Write(codec.Encode(func(c *codec.Codec) {
		c.Header("plonk circuit", 1)
		public := len(s.native.Public)
		c.Int(&public, 0)
		for _, commitment := range s.native.CommitmentInfo.(constraint.PlonkCommitments) {
			c.Int(&commitment.CommitmentIndex, 0)
			codec.List(c, &commitment.Committed, func(row *int) { c.Int(row, 0) })
		}
	}))
	rows := s.native.GetSparseR1CIterator()
	for row := rows.Next(); row != nil; row = rows.Next() {
		hash.Write(codec.Encode(func(c *codec.Codec) {
			for _, wire := range []int{int(row.XA), int(row.XB), int(row.XC)} {
				c.Int(&wire, 0)
			}
			for _, coeff := range []uint32{row.QL, row.QR, row.QO, row.QM, row.QC} {
				c.Element(&s.native.Coefficients[coeff])
			}
		}))
	}
	return [32]byte(hash.Sum(nil))
}
