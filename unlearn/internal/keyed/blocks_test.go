package keyed

import (
	"os"
	"reflect"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// open returns the scheme of a stored genesis.
func open(t *testing.T) *Scheme {
	t.Helper()
	l := &ledger.Ledger{Open: func(l *ledger.Ledger) (ledger.Scheme, error) { return Open(l, backends.Targets) }}
	testkit.NoError(t, l.Append(testkit.Must(os.ReadFile(testkit.Root("unlearn", "testdata", "v1", "ledger", ledger.EntryName(0))))))
	return Of(l)
}

func TestABlockFromEnrolmentThroughTwoRounds(t *testing.T) {
	s, owner := open(t), eddsa.Secret{1}
	b := scheme.Block{Owner: owner.Public(), Number: 1, Rows: 3}
	state, commitment, err := s.Commit(b, synthetic.Rows(s.Spec, 3, 0))
	testkit.NoError(t, err)
	testkit.Fails(t, s.Check(b, state), "not those that she committed to")
	b.State = commitment
	testkit.NoError(t, s.Check(b, state))

	drop := scheme.Request{Masks: []map[string][]bool{{models.SampleMask: {false}}}}
	_, err = s.Verify(b, state, drop)
	testkit.Fails(t, err, "did not sign")
	first := testkit.Must(s.Sign(owner, b, state, &drop))
	if testkit.Must(s.Verify(b, state, drop)).Mark != first.Mark || !first.Rows[0].Absent {
		t.Errorf("got %+v", first)
	}
	other := b
	other.Number = 2
	_, err = s.Verify(other, state, drop)
	testkit.Fails(t, err, "did not sign")

	// Without the request she cannot follow the first round, and can still follow the second with it.
	second := testkit.Must(s.Apply(b, first.State, scheme.Request{}))
	behind, explained := s.Follow(b, state, first.Mark, nil)
	caughtUp, found := s.Follow(b, behind, second.Mark, []scheme.Request{drop})
	if explained || !found || !reflect.DeepEqual(caughtUp, second.State) {
		t.Errorf("got %v, then %v with %+v", explained, found, caughtUp)
	}
}
