package unlearn

import (
	"bytes"
	"errors"
	"os"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func TestOwnerSkipsOnlyTheProofsThatSheVerified(t *testing.T) {
	honest := newKeylessProject(t, basicSpec, 3)
	liar := honest.clone(t)
	proved := testkit.Must(liar.trainer.prove(t.Context(), liar.keylessAttempt(), RoundOptions{}))
	proved.Record.(*keyless.Record).Proofs = nil
	liar.trainer.ledger.SkipProofs = true
	testkit.NoError(t, liar.trainer.publish(ledger.Body{Round: proved.Record}, liar.trainer.stateAfter(proved)))

	o := honest.owners[0]
	refuses := func(what string) {
		before := testkit.Must(os.ReadFile(o.path(stateFile)))
		o.Ledger = liar.path("ledger")
		if _, err := o.Check(t.Context(), nil); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", what, err)
		}
		if !bytes.Equal(before, testkit.Must(os.ReadFile(o.path(stateFile)))) {
			t.Errorf("%s changed her state", what)
		}
		o.Ledger = ""
	}
	honest.everyOwnerIsContent()
	refuses("a round without proofs just after her head")
	honest.round()
	honest.everyOwnerIsContent()
	refuses("a round without proofs in place of the one that she verified")

	// Only a folder that vouches for the false round shows that its proofs are not read again.
	o.state.Head = liar.trainer.ledger.Last()
	testkit.NoError(t, o.save())
	o.Ledger = liar.path("ledger")
	testkit.Must(o.Check(t.Context(), nil))
}
