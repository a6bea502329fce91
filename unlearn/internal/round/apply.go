package round

import (
	"math/bits"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
)

// apply opens a block's state, applies a request that is empty or signed, erases what it forgets,
// and commits to the result.
//
// Masks only AND a row's bits or XOR its label, and what a cleared bit covers is zeroed before the
// new commitment, so nothing forgotten can come back. Any mask bit that is not neutral demands the
// owner's signature on all of them. The link reads the same wires as that commitment.
func (w *writer) apply() {
	l, size := w.learner, w.spec.Protocol.BlockRows
	w.Part("inputs")
	challenge, watchChallenge := w.Public("challenge", frontend.Field(), 2), frontend.Tensor{}
	if detects(w.spec) {
		watchChallenge = w.Public("watch_challenge", frontend.Field(), 2)
	}
	project, number := w.Public("project", frontend.Field()), w.Public("round", frontend.Field())
	owner, block := w.Public("owner", frontend.Field(), 2), w.Public("block", frontend.Field())
	count, first := w.Public("count", frontend.Unsigned(bits.Len(uint(size)))), w.Public("first", frontend.Field())
	frozen := w.Public("frozen", frontend.Bit())

	before := l.DeclareBatch(w.Builder, beforePart.rows(0), size)
	positions := make([]field.Element, size)
	for i := range positions {
		positions[i] = field.Int(int64(i))
	}
	position := w.Elements(positions...).Reshape(size, 1)
	used := position.Less(count)
	used.Not().And(before.Keep).RequireEqual(w.Const(0), "an unused slot holds no row")

	r := w.applyRequest(before)
	w.commit(beforePart, "zkuc/state/1", append(l.Packed(before), r.bitsBefore...)...)
	w.commit(afterPart, "zkuc/state/1", append(l.Packed(r.after), r.bitsAfter...)...)
	w.reveal("features", r.after.Features.Require(l.Packed(before)[0].Format, "a feature fits its format"))
	w.reveal("labels", r.after.Labels)
	w.reveal("keep", r.after.Keep)

	w.Part("signature")
	named := w.Secret("request_round", frontend.Field())
	signed := r.changes.IsZero().Not()
	signed.And(frozen).RequireEqual(w.Const(0), "a reused block has no request")
	// Forgetting twice changes nothing, and XOR twice does, so only a relabel is tied to its round.
	named.Sub(number).Mul(r.flips).RequireEqual(w.Const(0), "a relabel is applied in the round that it names")
	message := frontend.Hash("zkuc/request/1", append([]frontend.Tensor{project, block, named}, r.packed...)...)
	w.reveal("message", message)
	point, scalar := w.Secret("signature_r", frontend.Field(), 2), w.Secret("signature_s", frontend.Unsigned(eddsa.ScalarBits))
	if !w.rehearsal {
		eddsa.Require(signed, owner, message, point, scalar)
	}

	w.link(padPart, challenge, r.after, first.Add(position), used)
	if detects(w.spec) {
		w.link(watchPadPart, watchChallenge, before, w.Const(0), before.Keep.And(r.after.Keep.Not()))
	}
}

// applied is a request's effect.
type applied struct {
	after                 models.Batch
	bitsBefore, bitsAfter []frontend.Packed // the feature bits, if the spec has that mask
	packed                []frontend.Tensor // the masks, for the signature
	changes, flips        frontend.Tensor   // how many mask bits are not neutral, and how many of them relabel
}

func (w *writer) applyRequest(batch models.Batch) applied {
	w.Part("masks")
	size := batch.Keep.Len()
	r := applied{changes: w.Const(0), flips: w.Const(0)}
	var masks []frontend.Packed
	var kept frontend.Tensor
	for _, rule := range w.learner.Rules() {
		mask := w.Secret("request_"+rule.Name, frontend.Bit(), size, rule.Bits)
		masks = append(masks, frontend.Packed{Tensor: mask, Format: frontend.Bit()})
		changed := mask
		if rule.Neutral {
			changed = mask.Not()
		}
		r.changes = r.changes.Add(changed.Reshape(-1).Sum(0))
		switch rule.Name {
		case models.ClassMask:
			r.flips = mask.Reshape(-1).Sum(0)
		case models.FeatureMask:
			// The paper's state matrix: a bit that is 0 stays 0.
			old := w.Secret("feature_bits", frontend.Bit(), size, rule.Bits)
			r.bitsBefore, mask = []frontend.Packed{{Tensor: old, Format: frontend.Bit()}}, old.And(mask)
			kept = mask
		}
		batch = rule.Apply(batch, mask)
	}
	r.after = models.Batch{Features: batch.Features.Mul(batch.Keep), Labels: batch.Labels.Mul(batch.Keep), Keep: batch.Keep}
	if r.bitsBefore != nil {
		r.bitsAfter = []frontend.Packed{{Tensor: kept.And(batch.Keep), Format: frontend.Bit()}}
		w.reveal("bits", r.bitsAfter[0].Tensor)
	}
	if masks != nil {
		r.packed = []frontend.Tensor{frontend.Pack(1, masks...)}
	}
	return r
}
