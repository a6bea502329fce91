package unlearn

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/drand"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/round"
)

func flaggedRows(flags []Flag, owner *Owner) (rows []int) {
	for _, f := range flags {
		if f.Owner == owner.Key() {
			rows = append(rows, f.Row)
		}
	}
	return rows
}

func TestPlantedReplicasInRealDataAreFlagged(t *testing.T) {
	t.Parallel()
	text := strings.NewReplacer("batch: 20", "batch: 6", "epochs: 20", "epochs: 1", "rate: 2.0", "rate: 0.5").Replace(string(testkit.ReadShared(t, "specs", "iris.yaml")))
	p := startProject(t, []byte(text+"protocol: {block_rows: 6}\ndetection: {threshold: 0.05}\n"), toyTarget)
	iris := testkit.Must(p.spec.LoadData(testkit.SharedTable(t, "iris"), models.ReadOptions{})).Rows
	near, random := iris[60], rand.New(rand.NewPCG(1, 1))
	near.Features = slices.Clone(near.Features)
	for i := range near.Features {
		near.Features[i] += 0.01 * random.NormFloat64()
	}
	p.enrol([]models.Row{iris[0], iris[60], iris[100], iris[20], iris[70], iris[120]})
	p.enrol([]models.Row{iris[10], iris[60], iris[110], near, iris[77], iris[140]})
	p.ask(0, "forget: [{rows: [2]}]")
	p.round()
	flags := testkit.Must(p.audit()).Rounds[0].Flags
	status := testkit.Must(p.owners[1].Check(t.Context(), nil))
	if !slices.Equal(flaggedRows(flags, p.owners[1]), []int{2, 4}) || !reflect.DeepEqual(status.Flags, flags) {
		t.Fatalf("the audit flags %+v, and she sees %+v", flags, status.Flags)
	}
	_, err := p.owners[0].Draft(t.Context(), DraftOptions{Flagged: true})
	testkit.Fails(t, err, "none of her rows")
	testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.owners[1].Draft(t.Context(), DraftOptions{Flagged: true})).Sign())))
	p.round()
	if status = testkit.Must(p.owners[1].Check(t.Context(), nil)); !slices.Equal(status.Dropped, []int{2, 4}) || len(status.Flags) > 0 || p.storedRound(2).Pages != 2 {
		t.Errorf("after she forgot them: %+v", status)
	}
}

// withReplica has one block, whose row 4 is a copy of its row 1, and a request to forget row 1.
func withReplica(t *testing.T, target backend.Target, training, watch string) *project {
	t.Helper()
	p := startProject(t, logistic.Spec("optimizer: "+training+", batch: 4, learning_rate: 0.5, epochs: 1", logistic.Masks(), smallBlocks,
		"detection: {threshold: 0.01, page_rows: 2, watch: "+watch+"}"), target)
	rows := synthetic.Rows(p.spec, 3, 0)
	p.enrol(append(rows, rows[0]))
	p.ask(0, "forget: [{rows: [1]}]")
	return p
}

func TestWatchingForOneRoundAndForEver(t *testing.T) {
	t.Parallel()
	for watch, later := range map[string][]int{"round": nil, "forever": {4}} {
		p := withReplica(t, toyTarget, map[string]string{"round": "bgd", "forever": "msgd"}[watch], watch)
		first := p.round()
		p.reopenTrainer()
		if kept := len(p.model().Pages); kept != len(later) {
			t.Errorf("%s: the trainer keeps %d pages", watch, kept)
		}
		if second := p.round(); !slices.Equal(flaggedRows(first.Flags, p.owners[0]), []int{4}) || !slices.Equal(flaggedRows(second.Flags, p.owners[0]), later) {
			t.Errorf("%s: the rounds flag %v and %v", watch, first.Flags, second.Flags)
		}
		// The second round of a short watch has nothing to watch, and must not hide the first's flag.
		if flags := testkit.Must(p.check(0, nil)).Flags; len(flags) != 1 || flags[0].Row != 4 || flags[0].Steps != 1+len(later) {
			t.Errorf("%s: she sees %+v", watch, flags)
		}
		if d := testkit.Must(p.owners[0].Draft(t.Context(), DraftOptions{Flagged: true})); len(d.Changes) != 1 || d.Changes[0].Row != 4 {
			t.Errorf("%s: she would forget %+v", watch, d.Changes)
		}
		p.matchesPlainTraining()
		p.hasForeseenSize()
	}
}

func TestATrainerCannotChooseItsFlags(t *testing.T) { aTrainerCannotChooseItsFlags(t, toyTarget) }

func aTrainerCannotChooseItsFlags(t *testing.T, target backend.Target) {
	t.Parallel()
	p := withReplica(t, target, "msgd", "forever")
	setFlags := func(value int64) cheat {
		return cheat{record: func(r *keyed.Record) { r.Proved[len(r.Proved)-1].Results = slices.Repeat(field.Ints(value), 4) }}
	}
	watching := func(rows func(*round.Session) []models.Row) cheat {
		return cheat{before: func(s *round.Session, job int) {
			if s.Jobs[job].Circuit == round.Page {
				s.Dropped = rows(s)
			}
		}}
	}
	refused(t, p.forge(setFlags(0)), "(flag): the proof does not hold")
	refused(t, p.forge(setFlags(1)), "(flag): the proof does not hold")
	refused(t, p.forge(watching(func(*round.Session) []models.Row { return nil })), "watch list")
	refused(t, p.forge(watching(func(s *round.Session) []models.Row { return append(s.Dropped, s.Rows[2]) })), "watch list")
	refused(t, p.forge(cheat{record: func(r *keyed.Record) { r.Pages = 0 }}), "watch pages")
}

func TestABeaconLetsOwnersJoinLater(t *testing.T) {
	t.Parallel()
	pulses := testkit.ReadShared(t, "formats", "drand", "quicknet.json")
	p := startProject(t, []byte(strings.Replace(string(basicSpec), "block_rows: 4", "block_rows: 4, beacon: quicknet", 1)), toyTarget)
	// joinFor sets her clock to just before the pulse that she is to name.
	joinFor := func(pulse int) ([]byte, error) {
		o := p.newOwner()
		o.now = func() time.Time { return drand.Time(pulse - 2) }
		return p.join(o, synthetic.Rows(p.spec, 3, uint64(pulse)), JoinOptions{PulseDelay: 4 * time.Second})
	}
	for _, pulse := range []int{123, 1000} {
		message := testkit.Must(joinFor(pulse))
		p.trainer.now = func() time.Time { return drand.Time(pulse) }
		_, err := p.trainer.Admit(message)
		refused(t, err, "is public already")
		p.trainer.now = func() time.Time { return drand.Time(pulse - 1) }
		testkit.Must(p.trainer.Admit(message))
		_, err = p.trainer.Round(t.Context(), RoundOptions{})
		testkit.Fails(t, err, "needs quicknet pulse")
		testkit.Must(p.trainer.Round(t.Context(), RoundOptions{Pulses: pulses}))
		p.matchesPlainTraining()
	}
	p.everyOwnerIsContent()
	stale := p.storedRound(2)
	stale.Number, stale.Pulse = 3, p.storedRound(1).Pulse
	refused(t, p.auditWith(ledger.Body{Round: stale}), "not that of quicknet pulse 1000")
	_, err := joinFor(900)
	testkit.Fails(t, err, "a beacon pulse after 1000")

	// She looked at the ledger long after pulse 2000, and an enrolment for it appears only later.
	p.owners[0].now = time.Now
	testkit.Must(p.owners[0].Check(t.Context(), nil))
	testkit.Must(p.trainer.Admit(testkit.Must(joinFor(2000))))
	_, err = p.owners[0].Check(t.Context(), nil)
	refused(t, err, "enrolled after her beacon pulse was public")
}
