package unlearn

import (
	"errors"
	"reflect"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

type projectMaker func(t testing.TB, specText []byte, counts ...int) *project

func onBothVersions(t *testing.T, test func(t *testing.T, start projectMaker)) {
	t.Helper()
	t.Parallel()
	t.Run("version 1", func(t *testing.T) { test(t, newProject) })
	t.Run("version 2", func(t *testing.T) { test(t, newKeylessProject) })
}

func TestAnExportCarriesHerPresentRowsIntoANewProject(t *testing.T) {
	onBothVersions(t, func(t *testing.T, start projectMaker) {
		p := start(t, basicSpec, 6)
		p.ask(0, "forget: [{rows: [2]}, {rows: [3], features: [v]}]\n"+p.flip(0, 1))
		p.round()
		p.ask(0, "forget: [{rows: [5]}, {rows: [6], features: [u, colour]}]\n"+p.flip(0, 4))
		got := testkit.Must(p.owners[0].Export(t.Context()))
		want := ExportedTable{CSV: got.CSV, Rows: 4, Rounds: 1, Dropped: 1, PendingRows: 1, PendingCells: 2, PendingLabels: 1}
		if !reflect.DeepEqual(*got, want) {
			t.Errorf("got %+v", got)
		}

		next := start(t, basicSpec)
		next.enrol(testkit.Must(p.spec.LoadData(testkit.Write(t, p.dir, "export.csv", got.CSV), models.ReadOptions{})).Rows)
		p.round()
		testkit.Must(p.check(0, nil))
		held := p.owners[0].state.rows()
		held[3].Labels = []float64{1 - held[3].Labels[0]} // the export came before this relabelling
		if joined := next.owners[0].state.rows(); !reflect.DeepEqual(joined, []models.Row{held[0], held[2], held[3], held[5]}) {
			t.Errorf("the new project holds %v, and the old one %v", joined, held)
		}
	})
}

func TestAnOldBackupExportsOnlyOnceItIsUpToDate(t *testing.T) {
	onBothVersions(t, func(t *testing.T, start projectMaker) {
		p := start(t, basicSpec, 3)
		restore := p.backUp(0)
		p.ask(0, "forget: [{rows: [2]}]")
		p.round()
		restore()
		_, err := p.owners[0].Export(t.Context())
		testkit.Fails(t, err, "could bring back", "zkuc owner request")

		request := testkit.Must(testkit.Must(p.owners[0].Draft(t.Context(), DraftOptions{})).Sign())
		testkit.Must(p.check(0, testkit.Must(p.trainer.Accept(request)).Receipt))
		if got := testkit.Must(p.owners[0].Export(t.Context())); got.Rows != 2 || got.Dropped != 1 {
			t.Errorf("got %+v", got)
		}
	})
}

func (p *project) leave(o *Owner) (*Draft, error) {
	return o.Draft(p.Context(), DraftOptions{Leave: true})
}

func TestAFolderWithoutHerAddedRowsCannotExportAndCanLeave(t *testing.T) {
	t.Parallel()
	p := newKeylessProject(t, enrolmentSpec(logistic, "open"), 2)
	backup := p.backupOf(p.owners[0])
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(p.owners[0], p.newRows(3, 7), AddOptions{}))))
	_, err := backup.Export(t.Context())
	testkit.Fails(t, err, "does not hold 3 rows", "zkuc owner request")

	testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.leave(backup)).Sign())))
	p.round()
	if absent := p.absentRows(); len(absent) != 5 {
		t.Errorf("the trainer dropped %v", absent)
	}
}

func TestAnOwnerLeavesFromAnOldBackup(t *testing.T) {
	onBothVersions(t, func(t *testing.T, start projectMaker) {
		for _, masks := range []string{"sample, class", "feature, class"} {
			p := start(t, logistic.Spec(testkit.Minibatches, masks, smallBlocks), 5, 1)
			p.ask(0, p.flip(0, 1))
			restore := p.backUp(0)
			p.ask(0, "forget: [{rows: [2]}]")
			p.round()
			restore()
			answer := testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.leave(p.owners[0])).Sign())))
			p.round()
			her, other := testkit.Must(p.check(0, answer.Receipt)), testkit.Must(p.check(1, nil))
			if len(her.Dropped) != 5 || len(her.Pending) > 0 || len(other.Dropped) > 0 {
				t.Errorf("with %s: got %+v and %+v", masks, her, other)
			}
			if _, err := p.leave(p.owners[0]); !errors.Is(err, ErrNoChange) {
				t.Errorf("with %s, leaving twice gives %v", masks, err)
			}
			_, err := p.owners[0].Export(t.Context())
			testkit.Fails(t, err, "nothing to export")
		}
	})
}

func TestLeavingAFederationNeedsNoFile(t *testing.T) {
	t.Parallel()
	p := newProject(t, federatedSpec, 2, 1)
	if message := testkit.Must(testkit.Must(p.leave(p.owners[0])).Sign()); message != nil {
		t.Error("there is a file for the coordinator")
	}
	testkit.NoError(t, p.federatedRound())
	if s := testkit.Must(p.check(0, nil)); len(s.Dropped) != s.Rows {
		t.Errorf("got %+v", s)
	}
}

func TestLeavingNeedsAMaskThatForgets(t *testing.T) {
	onBothVersions(t, func(t *testing.T, start projectMaker) {
		p := start(t, logistic.Spec(testkit.Minibatches, "class", smallBlocks), 1)
		_, err := p.leave(p.owners[0])
		testkit.Fails(t, err, "neither a sample nor a feature mask")
	})
}

func TestLateRowsAreRefusedBeforeTheyAreRead(t *testing.T) {
	onBothVersions(t, func(t *testing.T, start projectMaker) {
		p := start(t, basicSpec, 1)
		p.round()
		read := func(*models.Spec) (*models.Data, error) { return nil, errors.New("her table was read") }
		_, added := p.owners[0].Add(t.Context(), read, AddOptions{})
		_, rejoined := p.owners[0].Join(t.Context(), p.path("ledger"), read, JoinOptions{Trust: devTrust})
		_, joined := p.newOwner().Join(t.Context(), p.path("ledger"), read, JoinOptions{Trust: devTrust})
		for _, err := range []error{added, rejoined, joined} {
			if !errors.Is(err, ErrEnrolmentClosed) {
				t.Errorf("got %v", err)
			}
		}
	})
}
