package unlearn

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// enrolmentFixture is a project with a registrar, from generated rows. It has added rows, a backup
// that lacks them, a deferred request, and an outbox with two more additions.
func enrolmentFixture(t testing.TB) string {
	t.Helper()
	dir := filepath.Join("testdata", "enrolment-v2")
	if _, err := os.Stat(dir); err == nil || os.Getenv("ZKUC_WRITE_FIXTURES") == "" {
		return dir
	}
	registrar := testkit.Must(NewRegistrar(t.TempDir()))
	defer registrar.Close()
	p := newKeylessProject(t, enrolmentSpec(logistic, registrar.Key()))
	testkit.NoError(t, os.CopyFS(p.path("registrar"), os.DirFS(registrar.dir)))
	o := p.newOwner()
	endorsed := func(enrol func(endorsement []byte) ([]byte, error)) []byte {
		var asked *Unendorsed
		if _, err := enrol(nil); !errors.As(err, &asked) {
			t.Fatal(err)
		}
		endorsement := testkit.Must(registrar.Endorse(asked.Enrolment)).Endorsement
		message := testkit.Must(enrol(endorsement))
		for name, data := range map[string][]byte{"enrolment.public": asked.Enrolment, "endorsement": endorsement, "package.age": message} {
			testkit.Write(t, p.dir, name, data)
		}
		return message
	}
	addition := func(seed uint64) []byte {
		return endorsed(func(e []byte) ([]byte, error) {
			return p.add(o, p.newRows(1, seed), AddOptions{Endorsement: string(e)})
		})
	}
	testkit.Must(p.trainer.Admit(endorsed(func(e []byte) ([]byte, error) {
		return p.join(o, p.newRows(2, 1), JoinOptions{Endorsement: string(e)})
	})))
	backup := p.backupOf(o)
	testkit.Must(p.trainer.Admit(addition(2)))
	p.ask(0, "forget: [{rows: [1]}]")
	testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.draftBy(backup, "forget: [{rows: [3]}]")).Sign())))

	messages, obstacle := [][]byte{addition(3), addition(4)}, p.path("ledger/"+ledger.EntryName(3))
	testkit.NoError(t, os.MkdirAll(filepath.Join(obstacle, "full"), 0o700))
	_, err := p.trainer.AdmitAll(messages)
	testkit.Fails(t, err, "nothing is lost")
	testkit.NoError(t, os.RemoveAll(obstacle))
	p.storeFixture(dir)
	return dir
}

func TestStoredEndorsementsAdditionsAndDeferralsStillWork(t *testing.T) {
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(enrolmentFixture(t))))
	p.open(2)
	registrar := testkit.Must(OpenRegistrar(p.path("registrar")))
	defer registrar.Close()
	if !slices.Equal(testkit.Must(registrar.Endorse(p.read("enrolment.public"))).Endorsement, p.read("endorsement")) {
		t.Error("the registrar signs something else now")
	}
	testkit.Must(p.trainer.Admit(p.read("package.age")))
	p.round()
	p.round()
	own, backup := testkit.Must(p.check(0, nil)), testkit.Must(p.check(1, nil))
	if own.Rows != 5 || len(p.owners[0].state.Unheld) > 0 || !slices.Equal(backup.Dropped, []int{3}) || !slices.Equal(p.absentRows(), []int{1, 3}) {
		t.Errorf("the trainer dropped %v, and she sees %+v and %+v", p.absentRows(), own, backup)
	}
}
