package sumcheck

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"runtime"
	"slices"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/sumcheck/internal/vector"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
)

// Job is the secret inputs of a [Statement]. The prover keeps its slices, and does not change them.
type Job struct {
	Runs []int
	// Inputs holds each instance's ordinary inputs. It may be nil if the circuit has none.
	Inputs []map[string]ir.Vector
	// Rows holds the openings of [Statement.Inputs].
	Rows map[string][]Row
	// Blinders may give those of [Statement.Outputs], for commitments that were fixed earlier. A name
	// that it lacks gets fresh ones.
	Blinders map[string][]ir.Element
	// Commitments may give the outputs' commitments under those blinders, which saves computing them.
	// If one is wrong, [Prove] fails.
	Commitments map[string][]Commitment
}

// Witness is a solved job. It is as secret as the job.
type Witness struct {
	statement Statement
	instances []instance
	ports     map[ir.Value][]Row
}

// instance is what the arguments read of one instance.
type instance struct {
	// rows follows the circuit's, but leaves out inputs, which have been committed already.
	rows          []vector.Mixed
	a, b, lookups vector.Mixed
	operands      map[*product]operands
	public        []ir.Element
}

// Statement returns what a proof of the witness shows.
func (w *Witness) Statement() Statement { return w.statement }

// Output returns the openings of one of [Statement.Outputs].
func (w *Witness) Output(name string) []Row {
	if w.statement.Circuit.isZero() {
		return nil
	}
	for _, p := range w.statement.Circuit.ports() {
		if p.output && p.name == name {
			return w.ports[p.op]
		}
	}
	return nil
}

// Solve runs every instance, and commits to the outputs. Inputs that break a requirement, or an
// assumed interval, give an error that is [ir.ErrUnsatisfied].
func (c *Circuit) Solve(job Job) (*Witness, error) { return c.solve(job, tampering{}) }

// tampering is how the tests make a false witness. Its functions may be nil.
type tampering struct {
	wire  func(instance int) gates.Tamper
	carry func(instance int, before, after ir.Vector) ir.Vector
}

// solver works through a job's instances in order.
type solver struct {
	*Circuit
	job     Job
	cheat   tampering
	ports   []port
	machine *ir.Machine
	// carried holds each carried input's present value, and outputs the rows of each output so far.
	carried map[string]ir.Vector
	outputs map[ir.Value][]ir.Vector
}

func (c *Circuit) solve(job Job, cheat tampering) (*Witness, error) {
	if err := c.checkJob(job); err != nil {
		return nil, err
	}
	s := &solver{
		Circuit: c, job: job, cheat: cheat, ports: c.ports(), machine: c.lowered.Source.NewMachine(),
		carried: map[string]ir.Vector{}, outputs: map[ir.Value][]ir.Vector{},
	}
	w := &Witness{instances: make([]instance, total(job.Runs)), ports: map[ir.Value][]Row{}}
	// The instances depend on each other only in the machine. Their wires are worked out beside it.
	pending := make(chan func(*registers), 4)
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(w.instances)) {
		workers.Go(func() {
			r := c.program().newRegisters()
			for work := range pending {
				work(r)
			}
		})
	}
	err := s.runAll(func(i int, values []ir.Vector) {
		pending <- func(r *registers) { w.instances[i] = s.spread(r, i, values) }
	})
	close(pending)
	workers.Wait()
	if err != nil {
		return nil, err
	}
	s.finish(w)
	return w, nil
}

func (c *Circuit) checkJob(job Job) error {
	if err := c.checkRuns(job.Runs); err != nil {
		return err
	}
	if job.Inputs != nil && len(job.Inputs) != total(job.Runs) {
		return fmt.Errorf("the job has inputs for %d instances, and runs of %d", len(job.Inputs), total(job.Runs))
	}
	names := 0
	for _, p := range c.ports() {
		want := p.count(job.Runs)
		if p.output {
			blinders, given := job.Blinders[p.name]
			known := job.Commitments[p.name]
			if given && len(blinders) != want || known != nil && len(known) != len(blinders) {
				return fmt.Errorf("%q has %d blinders and %d commitments, and needs %d", p.name, len(blinders), len(known), want)
			}
			if given {
				names++
			}
			continue
		}
		names++
		rows := job.Rows[p.name]
		if len(rows) != want || slices.ContainsFunc(rows, func(r Row) bool { return r.Values.Len() != p.width }) {
			return fmt.Errorf("%q needs %d rows of %d values", p.name, want, p.width)
		}
	}
	if names != len(job.Rows)+len(job.Blinders) {
		return errors.New("the job has rows or blinders under a name that the circuit does not have")
	}
	return nil
}

// runAll hands each instance's inputs and matrix products on, by their operations.
func (s *solver) runAll(done func(instance int, values []ir.Vector)) error {
	i := 0
	for run, length := range s.job.Runs {
		if err := s.start(run); err != nil {
			return err
		}
		for step := range length {
			values, err := s.runOne(i, step == length-1)
			if err != nil {
				return fmt.Errorf("instance %d: %w", i+1, err)
			}
			done(i, values)
			i++
		}
	}
	return nil
}

// start refuses a carried value from which the run could leave its interval.
func (s *solver) start(run int) error {
	for _, a := range s.lowered.Source.Assumptions() {
		if a.Steps == 0 {
			continue
		}
		rows := len(s.job.Rows[a.Name]) / len(s.job.Runs)
		s.carried[a.Name] = joined(s.job.Rows[a.Name][run*rows:][:rows])
		if a.Type.IsField() {
			continue
		}
		lo, span := field.Big(a.Type.Lo), field.Big(new(big.Int).Sub(a.Type.Hi, a.Type.Lo))
		outside := func(e fr.Element) bool { return e.Sub(&e, &lo).Cmp(&span) > 0 }
		if slices.ContainsFunc(s.carried[a.Name].Elements(), outside) {
			return fmt.Errorf("%w: run %d starts %q outside its assumed interval", ir.ErrUnsatisfied, run+1, a.Name)
		}
	}
	return nil
}

func joined(rows []Row) (all ir.Vector) {
	wide := slices.ContainsFunc(rows, func(r Row) bool { return r.Values.Wide != nil })
	if !wide {
		all.Small = make([]int64, 0, len(rows)*rows[0].Values.Len())
	}
	for _, r := range rows {
		if wide {
			all.Wide = append(all.Wide, r.Values.Elements()...)
		} else {
			all.Small = append(all.Small, r.Values.Small...)
		}
	}
	return all
}

func (s *solver) runOne(i int, endsRun bool) ([]ir.Vector, error) {
	inputs := maps.Clone(s.carried)
	if s.job.Inputs != nil {
		for name, value := range s.job.Inputs[i] {
			if _, isCommitted := s.job.Rows[name]; isCommitted {
				return nil, fmt.Errorf("%q is committed, so it belongs in the job's Rows", name)
			}
			inputs[name] = value
		}
	}
	for _, p := range s.ports {
		if !p.output && p.steps == 0 {
			inputs[p.name] = joined(s.job.Rows[p.name][i*p.rows:][:p.rows])
		}
	}
	if err := s.machine.Run(inputs); err != nil {
		return nil, err
	}
	ops := s.lowered.Source.Ops()
	values := make([]ir.Vector, len(ops))
	for v := range ops {
		switch op := &ops[v]; {
		case op.Kind == ir.Input, op.Kind == ir.Committed:
			values[v] = inputs[op.Name]
		case op.Kind == ir.Carried && s.matrixOf(ir.Value(v)) < 0:
			values[v] = s.machine.Value(ir.Value(v)).Clone()
		}
	}
	for _, p := range s.lowered.Products {
		values[p.Op] = s.machine.Value(p.Op).Clone()
	}
	s.collect(i, endsRun)
	return values, nil
}

// collect moves the carried values on, and keeps what is to be committed.
func (s *solver) collect(i int, endsRun bool) {
	for _, p := range s.ports {
		if !p.output {
			continue
		}
		value := s.machine.Value(p.op)
		if p.steps > 0 && s.cheat.carry != nil {
			value = s.cheat.carry(i, s.machine.Value(s.op(p.op).Args[0]), value).Clone()
		}
		if p.steps > 0 {
			s.carried[p.name] = value
		}
		if p.steps == 0 || endsRun {
			for row := range p.rows {
				s.outputs[p.op] = append(s.outputs[p.op], value.Slice(row*p.width, (row+1)*p.width).Clone())
			}
		}
	}
}

// spread computes one instance's wires.
func (s *solver) spread(r *registers, i int, values []ir.Vector) instance {
	var tamper gates.Tamper
	if s.cheat.wire != nil {
		tamper = s.cheat.wire(i)
	}
	r.run(values, tamper)
	in := instance{
		a: r.pick(r.a), b: r.pick(r.b), lookups: r.pick(r.lookups),
		public: r.pick(s.lowered.Public).Elements(), operands: map[*product]operands{},
	}
	for _, o := range s.lowered.Outside {
		rows := s.holder(o.Op).Rows
		if s.op(o.Op).Kind == ir.Carry {
			in.rows = append(in.rows, r.pick(o.Wires).Rows(len(o.Wires)/rows)...)
		} else {
			in.rows = append(in.rows, make([]vector.Mixed, rows)...)
		}
	}
	in.rows = append(in.rows, r.pick(s.advice).Rows(adviceWidth)...)
	for m, factors := range r.operands {
		in.operands[m] = operands{left: r.pick(factors[0]).Rows(m.Inner), right: r.pick(factors[1]).Rows(m.Columns)}
	}
	return in
}

// finish commits to the outputs, and writes the statement.
func (s *solver) finish(w *Witness) {
	w.statement = Statement{Circuit: s.Circuit, Runs: s.job.Runs, Inputs: map[string][]Commitment{}, Outputs: map[string][]Commitment{}}
	for _, in := range w.instances {
		w.statement.Public = append(w.statement.Public, in.public...)
	}
	for _, p := range s.ports {
		rows, listed := s.job.Rows[p.name], w.statement.Inputs
		if p.output {
			rows, listed = commitAll(s.outputs[p.op], s.job.Blinders[p.name], s.job.Commitments[p.name]), w.statement.Outputs
		}
		w.ports[p.op] = rows
		for _, row := range rows {
			listed[p.name] = append(listed[p.name], row.Commitment)
		}
	}
}

func commitAll(values []ir.Vector, blinders []ir.Element, known []Commitment) []Row {
	rows := make([]Row, len(values))
	vector.Parallel(len(rows), func(i int) {
		switch {
		case known != nil:
			rows[i] = Row{Commitment: known[i], Values: values[i], Blinder: blinders[i]}
		case blinders != nil:
			rows[i] = Commit(values[i], blinders[i])
		default:
			rows[i] = Commit(values[i], field.Random())
		}
	})
	return rows
}
