// Package round holds what a round of unlearning proves: its circuits, the plan that ties their
// proofs together, the check of a finished round, and the prover's side of it.
package round

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/models"
)

// The circuits. docs/protocol.md states what each proves.
const (
	Apply      = "apply"
	Train      = "train"
	Accumulate = "accumulate"
	Update     = "update"
	Share      = "share"
	Page       = "page"
	Flag       = "flag"
	Serve      = "serve"
)

// Names lists the circuits that a spec needs.
func Names(s *models.Spec) []string {
	names := []string{Apply, Train}
	if s.Optimizer == models.BGD {
		names = []string{Apply, Accumulate, Update}
	}
	if s.Protocol.Federated {
		names = append(names, Share)
	}
	if detects(s) {
		names = append(names, Page, Flag)
	}
	return append(names, Serve)
}

func detects(s *models.Spec) bool { return s.Detection.Threshold > 0 }

func resultCount(s *models.Spec, circuit string) int {
	switch {
	case circuit == Flag:
		return s.Batch
	case circuit == Update:
		return 0
	case circuit == Apply && detects(s):
		return 2
	}
	return 1
}

// writer builds one circuit. A rehearsal has the same inputs and commitments, leaves out the
// signature and the results, and puts out the secrets that later jobs need. It is never proved.
type writer struct {
	*frontend.Builder
	learner   *models.Learner
	spec      *models.Spec
	rehearsal bool
	committed map[part]frontend.Tensor
	results   []frontend.Tensor
}

// Circuit returns one of [Names].
func Circuit(l *models.Learner, name string) (*ir.Circuit, error) {
	if !slices.Contains(Names(l.Spec()), name) {
		return nil, fmt.Errorf("%.40q is not a circuit of spec %q", name, l.Spec().Name)
	}
	if name == Serve {
		return l.PredictCircuit(l.Spec().Protocol.Shards)
	}
	return build(l, name, false)
}

func build(l *models.Learner, name string, rehearsal bool) (*ir.Circuit, error) {
	w := newWriter(l, name)
	w.rehearsal = rehearsal
	write, ok := map[string]func(){
		Apply: w.apply, Train: w.train, Accumulate: w.accumulate, Update: w.update, Share: w.share, Page: w.page, Flag: w.flag,
	}[name]
	if !ok {
		return nil, fmt.Errorf("%.40q is not a circuit", name)
	}
	write()
	for _, commitment := range commitments(w.spec, name) {
		w.Output(commitment.commitment(), w.committed[commitment])
	}
	if len(w.results) > 0 && !rehearsal {
		w.Output("result", frontend.Concat(0, w.results...))
	}
	return w.Compile()
}

func newWriter(l *models.Learner, name string) *writer {
	return &writer{Builder: l.NewBuilder(name), learner: l, spec: l.Spec(), committed: map[part]frontend.Tensor{}}
}

func (w *writer) blinder(name part) frontend.Tensor {
	return w.Secret(name.blinder(), frontend.Field())
}

func (w *writer) commit(name part, tag string, parts ...frontend.Packed) {
	w.Part("hashing")
	w.committed[name] = frontend.Commit(tag, w.blinder(name), parts...)
}

func (w *writer) reveal(name string, t frontend.Tensor) {
	if w.rehearsal {
		w.Output(name, t)
	}
}

func (w *writer) openWeights(name part) frontend.Tensor {
	weights := w.learner.DeclareWeights(w.Builder, name.list(0))
	w.committed[name] = w.learner.CommitWeights(w.blinder(name), weights)
	return weights
}

func (w *writer) commitNewWeights(weights frontend.Tensor) {
	w.committed[afterPart] = w.learner.CommitWeights(w.blinder(afterPart), weights)
	w.reveal(afterPart.list(0), weights)
}

// openRows opens a commitment to several batches of that size.
func (w *writer) openRows(name part, tag string, batches, size int) []models.Batch {
	var out []models.Batch
	var parts []frontend.Packed
	for i := range batches {
		out = append(out, w.learner.DeclareBatch(w.Builder, name.rows(i), size))
		parts = append(parts, w.learner.Packed(out[i])...)
	}
	w.commit(name, tag, parts...)
	return out
}

func (w *writer) openPad(name part) frontend.Tensor {
	pad := w.Secret(name.list(0), frontend.Field())
	w.commit(name, "zkuc/pad/1", frontend.Packed{Tensor: pad, Format: frontend.Field()})
	return pad
}

// link adds the result pad * product of g - (index + a*l1 + a^2*l2 + ...) over the rows that
// count, where the l are a row's packed limbs and the challenge is (a, g).
func (w *writer) link(pad part, challenge frontend.Tensor, batch models.Batch, index, counts frontend.Tensor) {
	padding := w.openPad(pad)
	w.Part("link")
	a, g := challenge.Slice(0, 0, 1), challenge.Slice(0, 1, 2)
	limbs := frontend.Pack(batch.Keep.Len(), w.learner.Packed(batch)...)
	sum := w.Const(0)
	for i := limbs.Len()/batch.Keep.Len() - 1; i >= 0; i-- {
		sum = sum.Add(limbs.Slice(1, i, i+1)).Mul(a)
	}
	factors := frontend.Concat(0, counts.Select(g.Sub(sum.Add(index)), w.Const(1)).Reshape(-1), padding.Reshape(1))
	for n := factors.Len(); n > 1; n = factors.Len() {
		pairs := factors.Slice(0, 0, n/2).Mul(factors.Slice(0, n/2, n/2*2))
		if n%2 == 1 {
			pairs = frontend.Concat(0, pairs, factors.Slice(0, n-1, n))
		}
		factors = pairs
	}
	w.results = append(w.results, factors)
}

// scheduled opens batches and links them to the public row indices, of which 0 marks padding.
func (w *writer) scheduled(count int) []models.Batch {
	batches := w.openRows(batchPart, "zkuc/round-batch/1", count, w.spec.Batch)
	var features, labels, keep []frontend.Tensor
	for _, b := range batches {
		features, labels, keep = append(features, b.Features), append(labels, b.Labels), append(keep, b.Keep)
	}
	all := models.Batch{Features: frontend.Concat(0, features...), Labels: frontend.Concat(0, labels...), Keep: frontend.Concat(0, keep...)}
	w.Part("link")
	challenge, index := w.Public("challenge", frontend.Field(), 2), w.Public("rows", frontend.Field(), count*w.spec.Batch, 1)
	padding := index.IsZero()
	padding.And(all.Keep).RequireEqual(w.Const(0), "a padding slot has weight zero")
	w.link(padPart, challenge, all, index, padding.Not())
	return batches
}

func (w *writer) train() {
	weights := w.openWeights(beforePart)
	for _, batch := range w.scheduled(w.spec.StepsPerProof) {
		weights = w.learner.Update(weights, w.learner.Gradient(batch, weights), w.spec.Batch)
	}
	w.commitNewWeights(weights)
}

// openSum opens a running sum of gradients, in formats that hold the spec's max_rows.
func (w *writer) openSum(name part) (models.Gradient, func(models.Gradient) []frontend.Packed) {
	scratch := w.learner.NewBuilder("formats")
	like := w.learner.Gradient(w.learner.DeclareBatch(scratch, "", w.spec.Batch), w.learner.DeclareWeights(scratch, "weights"))
	w.Part("inputs")
	sum := like.Declare(w.Builder, (w.spec.MaxRows+w.spec.Batch-1)/w.spec.Batch, name.list)
	pack := func(g models.Gradient) (parts []frontend.Packed) {
		for i, t := range g.Tensors() {
			parts = append(parts, frontend.Packed{Tensor: t, Format: sum.Tensors()[i].Format()})
		}
		return parts
	}
	w.commit(name, "zkuc/sum/1", pack(sum)...)
	return sum, pack
}

func (w *writer) accumulate() {
	before, pack := w.openSum(beforePart)
	after := before.Plus(w.learner.Gradient(w.scheduled(1)[0], w.openWeights(weightsPart)))
	w.commit(afterPart, "zkuc/sum/1", pack(after)...)
	for i, t := range after.Tensors() {
		w.reveal(afterPart.list(i), t)
	}
}

func (w *writer) update() {
	sum, _ := w.openSum(sumPart)
	w.commitNewWeights(w.learner.Update(w.openWeights(beforePart), sum, w.spec.MaxRows))
}

// share gives pad + s1*x + s2*x^2 + ... for a committed sum s. These add up as the sums do, and
// the pad hides them.
func (w *writer) share() {
	sum, _ := w.openSum(sumPart)
	pad := w.openPad(padPart)
	w.Part("link")
	var flat []frontend.Tensor
	for _, t := range sum.Tensors() {
		flat = append(flat, frontend.Pack(t.Len(), frontend.Packed{Tensor: t, Format: frontend.Field()}))
	}
	values, powers := frontend.Concat(0, flat...).Reshape(-1), w.Public("challenge", frontend.Field(), 1)
	for n := 1; n < values.Len(); n = powers.Len() {
		powers = frontend.Concat(0, powers, powers.Slice(0, 0, min(n, values.Len()-n)).Mul(powers.Slice(0, n-1, n)))
	}
	w.results = append(w.results, values.Mul(powers).Sum(0).Add(pad))
}

func (w *writer) openPage() models.Batch {
	return w.openRows(pagePart, "zkuc/page/1", 1, w.spec.Detection.PageRows)[0]
}

func (w *writer) page() {
	page := w.openPage()
	w.link(padPart, w.Public("challenge", frontend.Field(), 2), page, w.Const(0), page.Keep)
}

func (w *writer) flag() {
	batch := w.openRows(batchPart, "zkuc/round-batch/1", 1, w.spec.Batch)[0]
	w.results = append(w.results, w.learner.Replicas(batch, w.openPage(), w.openWeights(weightsPart)).Reshape(-1))
}
