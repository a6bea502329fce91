package keyless

import (
	"maps"
	"slices"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// slotted is what a round holds in a block's slots: the commitments, and the R of each consent.
type slotted struct {
	shown Shown
	r     [Kinds][32]byte
}

// signedKinds tells which of a block's slots in a round hold a request of hers. Bits that are not all
// zero need her signature, and its challenge binds R, so no trainer can apply one and hide that from her.
// Forgetting that an earlier round showed is left out, since it changes nothing a second time.
func (s *Scheme) signedKinds(owner eddsa.Secret, round *ledger.Outcome, id ledger.BlockID) (signed [Kinds]bool) {
	slots, applied := s.standings[round].slots[id]
	for kind := range Kinds {
		if applied && s.Widths[kind] > 0 {
			signed[kind] = slots.r[kind] == owner.SchnorrR(s.message(id, kind, slots.shown[kind], round.Number))
		}
	}
	signed[Forget] = signed[Forget] && s.firstShowing(id, Forget, slots.shown[Forget]) == round.Number
	return signed
}

// Asked reports whether a round applied a new request of hers to a block. It needs only her key.
func (s *Scheme) Asked(owner eddsa.Secret, round *ledger.Outcome, b scheme.Block) bool {
	return s.signedKinds(owner, round, idOf(b))[Forget]
}

// firstShowing is the first round that showed these commitments in a block's slot, or 0.
func (s *Scheme) firstShowing(id ledger.BlockID, kind Kind, shown field.Element) int {
	for _, round := range s.Ledger.Rounds {
		if s.Widths[kind] > 0 && s.standings[round].slots[id].shown[kind] == shown {
			return round.Number
		}
	}
	return 0
}

// Follow takes her copy of a block through a round. If the round applied a request that is not among
// the candidates, the result lacks what that did, and is not explained. Each kind is looked for apart,
// since a trainer can take one without the other.
func (s *Scheme) Follow(owner eddsa.Secret, round *ledger.Outcome, b scheme.Block, state scheme.State, candidates []scheme.Request) (after scheme.State, explained bool) {
	slots, applied := s.standings[round].slots[idOf(b)]
	if !applied {
		return state, true
	}
	after, explained = scheme.State{Rows: state.Rows}, true // the round has replaced her blinders
	for kind, signed := range s.signedKinds(owner, round, idOf(b)) {
		if !signed {
			continue
		}
		at := slices.IndexFunc(candidates, func(r scheme.Request) bool { return s.shown(b, r)[kind] == slots.shown[kind] })
		if at < 0 {
			explained = false
			continue
		}
		rows, err := s.Masked(after.Rows, onlyKind(candidates[at], Kind(kind)))
		if err != nil { // her copy is too old for these flips
			return after, false
		}
		after.Rows = rows
	}
	return after, explained
}

func onlyKind(r scheme.Request, kind Kind) (part scheme.Request) {
	for _, masks := range r.Masks {
		own := maps.Clone(masks)
		maps.DeleteFunc(own, func(name string, _ []bool) bool { return (name == models.ClassMask) != (kind == Flips) })
		part.Masks = append(part.Masks, own)
	}
	return part
}

// Opens reports whether a state is the one that the block's commitment hides.
func (s *Scheme) Opens(b scheme.Block, state scheme.State) bool {
	return StateOf(s.commitRows(Seed(state), state.Rows)) == b.State
}
