package sumcheck

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/testkit"
)

const (
	batchCheck    = "the batch of products"
	revealedCheck = "the revealed factor"
)

// lone is a liar whose false statement breaks one check only.
type lone struct {
	*liar
	failure
}

// lies moves a false witness's one failure from check to check, and keeps a liar for each kind.
type lies map[string]lone

func (found lies) explore(l *liar, visited map[int]bool) {
	failures := l.failures()
	// A false product also breaks the check that batches it.
	if len(failures) == 2 && failures[1].name == batchCheck {
		found[batchCheck] = lone{l, failures[1]}
		failures = failures[:1]
	}
	if len(failures) != 1 || visited[failures[0].place] {
		return
	}
	f := failures[0]
	visited[f.place], found[f.name] = true, lone{l, f}
	for _, mend := range l.mends(f) {
		found.explore(l.shifted(mend), visited)
	}
}

// revealFalsely makes the batch of products hold, by the factor that is sent in the open.
func (found lies) revealFalsely() {
	l := found[batchCheck].shifted(map[int]fr.Element{})
	off := l.failures()[1].off
	l.revealed.Div(&off, &l.lastFactor).Neg(&l.revealed)
	found[revealedCheck] = lone{l, l.failures()[1]}
}

// For each check there is a proof of a false statement that only this check refuses.
func TestEveryCheckIsNeeded(t *testing.T) {
	c, found := layer(t, 2), lies{}
	for _, l := range []*liar{
		wrongProduct(c), wrongSum(c), wrongEntry(c, "left"), wrongEntry(c, "right"),
		changedIncrement(c, "weights", 1, 0), limbOutOfRange(), livePaddingCell(),
	} {
		found.explore(l, map[int]bool{})
	}
	// One of these lies needs a square root, which half of all attempts have.
	for range 64 {
		if _, done := found["counts: left factors"]; !done {
			found.explore(countsThatAreNoBits(), map[int]bool{})
		}
	}
	found.revealFalsely()

	names, truthful := map[string]bool{}, liarFor(solved(t, c, layerJob(1, 2)))
	testkit.NoError(t, attempt(truthful.layout, truthful, func(c check) bool { names[c.name] = true; return true }))
	const kinds = 27
	if len(names) != kinds {
		t.Errorf("the verifier has %d kinds of check, and had %d: %v", len(names), kinds, slices.Sorted(maps.Keys(names)))
	}
	for name := range names {
		lie, exists := found[name]
		if !exists {
			t.Errorf("no lie is refused by %q alone", name)
			continue
		}
		if err := attempt(lie.layout, lie.liar, nil); !errors.Is(err, errRefused) {
			t.Errorf("the lie for %q gives %v", name, err)
		}
		place := -1
		without := func(check) bool { place++; return place != lie.place }
		if err := attempt(lie.layout, lie.liar, without); err != nil {
			t.Errorf("without %q its lie still gives %v", name, err)
		}
	}
}
