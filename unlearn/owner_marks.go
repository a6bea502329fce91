package unlearn

import (
	"slices"

	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/receipt"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// On ledger version 2, a round shows a request's mark, which says nothing of the block's state. So her
// own requests apply whatever came between, and a block stays lost until the trainer opens it for her.

// followMarks takes a block through the rounds after so many.
func (o *Owner) followMarks(me *ledger.Owner, block, after int) {
	l, s := o.ledger, &o.state
	for _, round := range l.Rounds[min(after, len(l.Rounds)):] {
		_, applied := round.Applied[ledger.BlockID{Owner: me.Owner, Number: me.Blocks[block].Number}]
		key, explained := o.keyOf(l.SignerIn(me.Owner, round.Number)), !applied
		if key != nil { // without that round's key, any of its slots may hold a request
			s.States[block], explained = keyless.Of(l).Follow(key.secret, round, me.Block(block), s.States[block], s.candidates(block, nil))
		}
		if explained {
			continue
		}
		s.noteUnexplained(round.Number)
		if !s.isLost(block) {
			s.Lost = append(s.Lost, lostBlock{Block: block, Rounds: round.Number - 1})
		}
	}
}

// openedBlock is a block as the trainer held it after so many rounds, with what opens its commitment.
type openedBlock struct {
	Block, Rounds int
	State         scheme.State
}

// restore believes the trainer only as far as the ledger's commitment opens.
func (o *Owner) restore(me *ledger.Owner, opened openedBlock) error {
	l, s, block := o.ledger, &o.state, opened.Block
	if !slices.Contains(s.lostBlocks(), block) {
		return nil
	}
	if opened.Rounds > len(l.Rounds) {
		return errAheadOfHerCopy
	}
	if !keyless.Of(l).Opens(l.BlockAfter(me, block, opened.Rounds), opened.State) {
		return verdict.Refusef("gives rows for block %d that are not those on the ledger; ask for another", me.Blocks[block].Number)
	}
	s.States[block] = scheme.State{Rows: opened.State.Rows}
	s.Lost = slices.DeleteFunc(s.Lost, func(b lostBlock) bool { return b.Block == block })
	s.Unheld = slices.DeleteFunc(s.Unheld, func(b int) bool { return b == block })
	o.followMarks(me, block, opened.Rounds)
	return nil
}

// judgeDeferral holds the trainer to its reason for a later round: that each round between was promised
// to another request of hers. Only her key can tell.
func (o *Owner) judgeDeferral(me *ledger.Owner, r *receipt.Receipt) error {
	l := o.ledger
	if r.Behind == 0 || keyless.Of(l).Widths[keyless.Forget] == 0 { // without forgetting, no request shows for sure
		return nil
	}
	for number := r.Round - r.Behind; number < r.Round && number <= len(l.Rounds); number++ {
		key := o.keyOf(l.SignerIn(me.Owner, number))
		asked := key == nil // then she cannot tell
		for block := range me.Blocks {
			asked = asked || keyless.Of(l).Asked(key.secret, l.Rounds[number-1], me.Block(block))
		}
		if !asked {
			return verdict.Refusef("the trainer put her request off to round %d for another of hers, and round %d applied none", r.Round, number)
		}
	}
	return nil
}
