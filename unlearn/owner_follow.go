package unlearn

import (
	"fmt"
	"slices"

	"github.com/zkuc/zkuc/internal/text"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// lostBlock is one whose present state she does not know. She last knew it after so many rounds.
//
// The audit has shown that her own key signed the change, so this is no fault of the ledger's: the
// folder is an old backup, or a second copy. She can still forget, since a signature covers only
// masks, and forgetting does not depend on the state.
type lostBlock struct{ Block, Rounds int }

func (s *ownerState) isLost(block int) bool {
	return slices.ContainsFunc(s.Lost, func(b lostBlock) bool { return b.Block == block })
}

func (s *ownerState) lacksBlockOf(r *request) bool {
	return slices.ContainsFunc(r.Blocks, func(b blockRequest) bool { return s.isLost(b.Block) })
}

// lostBlocks lists those that the trainer's answer should restore.
func (s *ownerState) lostBlocks() []int {
	blocks := slices.Clone(s.Unheld)
	for _, b := range s.Lost {
		blocks = append(blocks, b.Block)
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

func (s *ownerState) noteUnexplained(round int) {
	if !slices.Contains(s.Unexplained, round) {
		s.Unexplained = append(s.Unexplained, round)
	}
}

// guess offers masks that may take her copy of a lost block to a later state.
type guess func(block int, rows []models.Row) []scheme.Request

// follow brings each block as far through the ledger's rounds as she can explain them.
func (o *Owner) follow(me *ledger.Owner, guesses ...guess) {
	l, s := o.ledger, &o.state
	if !hasKeys(l) {
		for block := range s.States {
			o.followMarks(me, block, s.Rounds)
		}
		s.Rounds = len(l.Rounds)
		return
	}
	from := slices.Repeat([]int{s.Rounds}, len(s.States))
	for _, b := range s.Lost {
		from[b.Block] = b.Rounds
	}
	s.Lost, s.Rounds = nil, len(l.Rounds)
	for block := range s.States {
		if reached := s.followBlock(l, me, block, from[block], guesses); reached < s.Rounds {
			s.Lost = append(s.Lost, lostBlock{Block: block, Rounds: reached})
		}
	}
}

// followBlock returns the last round after which she knows the block's state. It goes on past a
// round that she cannot explain, since a later request of hers may forget all that the unknown one did.
func (s *ownerState) followBlock(l *ledger.Ledger, me *ledger.Owner, block, reached int, guesses []guess) int {
	id := ledger.BlockID{Owner: me.Owner, Number: me.Blocks[block].Number}
	state, known := s.States[block], true
	for _, outcome := range l.Rounds[min(reached, len(l.Rounds)):] {
		if mark, applied := outcome.Applied[id]; applied {
			after, explained := keyed.Of(l).Follow(me.Block(block), state, mark, s.candidates(block, guesses))
			if explained {
				s.States[block] = after
			} else if known {
				s.noteUnexplained(outcome.Number)
			}
			state, known = after, explained
		}
		if known {
			reached = outcome.Number
		}
	}
	return reached
}

// candidates lists her requests from the latest back, and then the guesses.
func (s *ownerState) candidates(block int, guesses []guess) []scheme.Request {
	var out []scheme.Request
	for _, r := range slices.Backward(s.Requests) {
		if b := r.part(block); b != nil {
			out = append(out, b.Twin, b.Full)
		}
	}
	for _, g := range guesses {
		out = append(out, g(block, s.States[block].Rows)...)
	}
	return out
}

func fromOutlines(outlines []outline) guess {
	return func(block int, rows []models.Row) (requests []scheme.Request) {
		for _, o := range outlines {
			if o.Block == block {
				requests = append(requests, o.from(rows))
			}
		}
		return requests
	}
}

// errLost is no verdict: it says what this folder cannot check.
func (o *Owner) errLost() error {
	advice := "run `zkuc owner request`, with or without more to forget, and give the trainer's answer to `zkuc owner check --receipt`"
	if o.ledger.Spec.Protocol.Federated {
		advice = "`zkuc owner serve` brings it up to date in the next round, and so does `zkuc owner request` with all that she has asked for since"
	}
	return fmt.Errorf("%s: cannot follow %s past round %d, where her key signed a request that this folder does not hold; if it is an old backup, %s; if it is not, someone else has her key",
		o.dir, text.Count(len(o.state.Lost), "block"), o.state.Lost[0].Rounds+1, advice)
}
