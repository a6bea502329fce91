package unlearn

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func enrolmentSpec(kind testkit.Kind, rule string) []byte {
	return kind.Spec("optimizer: msgd, batch: 3, learning_rate: 0.1, epochs: 1", kind.Masks(), fmt.Sprintf("protocol: {block_rows: 2, enrolment: %q}", rule))
}

// newRows generates rows whose ids no other seed gives.
func (p *project) newRows(n int, seed uint64) []models.Row {
	rows := synthetic.Rows(p.spec, n, seed)
	for i := range rows {
		rows[i].ID = fmt.Sprint("generated-", seed, "-", i)
	}
	return rows
}

func (p *project) add(o *Owner, rows []models.Row, options AddOptions) ([]byte, error) {
	return o.Add(p.Context(), func(s *models.Spec) (*models.Data, error) { return s.NewData("rows", rows), nil }, options)
}

// backupOf opens a copy of an owner's folder as it is now.
func (p *project) backupOf(o *Owner) *Owner {
	dir := p.path(fmt.Sprint("owner", len(p.owners)))
	testkit.NoError(p, os.CopyFS(dir, os.DirFS(o.dir)))
	p.tables = append(p.tables, nil)
	return p.newOwner()
}

func (p *project) draftBy(o *Owner, request string) (*Draft, error) {
	return o.Draft(p.Context(), DraftOptions{Mask: func(d *models.Data) (*models.Data, error) { return d.ParseRequest("request", []byte(request)) }})
}

func (p *project) absentRows() (numbers []int) {
	for i, row := range (&ownerState{States: p.trainer.state.Owners[0].States}).rows() {
		if row.Absent {
			numbers = append(numbers, i+1)
		}
	}
	return numbers
}

func TestClosedEnrolmentEndsAtTheFirstRound(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "closed"), 2)
	late, more := p.packages(1)[0], testkit.Must(p.add(p.owners[0], p.newRows(1, 9), AddOptions{}))
	p.round()
	for _, a := range testkit.Must(p.trainer.AdmitAll([][]byte{late, more})) {
		testkit.Fails(t, a.Err, "enrolment has closed")
	}
	forced := p.trainer.ledger.Next(p.trainer.signingKey(), ledger.Body{Enrolment: &p.owners[1].state.Enrolment})
	testkit.Fails(t, loadLedger(t, p.path("ledger")).Append(forced), "enrolment has closed")
}

func TestOpenEnrolmentTakesAndCountsLateRows(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "open"), 3)
	p.round()
	o, more := p.owners[0], p.newRows(3, 9)
	first, again := testkit.Must(p.add(o, more, AddOptions{})), testkit.Must(p.add(o, more, AddOptions{}))
	testkit.Must(p.trainer.Admit(first))
	testkit.Must(p.trainer.Admit(again))
	_, err := p.add(o, more, AddOptions{})
	testkit.Fails(t, err, "from row 4")
	replayed := p.trainer.ledger.Next(p.trainer.signingKey(), ledger.Body{Enrolment: p.trainer.ledger.Owners[0].Parts[1].Enrolment})
	testkit.Fails(t, loadLedger(t, p.path("ledger")).Append(replayed), "comes too late")

	p.tables[0] = append(p.tables[0], more...)
	p.enrolGenerated(2)
	p.ask(0, "forget: [{rows: [5]}]\n"+p.flip(0, 6))
	p.reopenTrainer()
	p.round()
	p.matchesPlainKeylessTraining()
	p.everyOwnerIsContent()
	for _, warnings := range [][]string{testkit.Must(p.audit()).Warnings, testkit.Must(o.Check(t.Context(), nil)).Warnings} {
		if all := strings.Join(warnings, "\n"); !strings.Contains(all, "false name; added since the first round: 5 rows") || !strings.Contains(all, "among schedules") {
			t.Errorf("the warnings are %q", all)
		}
	}
}

func TestABackupForgetsAddedRowsByNumber(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "open"), 2)
	backup := p.backupOf(p.owners[0])
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(p.owners[0], p.newRows(3, 9), AddOptions{}))))
	_, err := p.draftBy(backup, `relabel: [{rows: [4], to: "on"}]`)
	testkit.Fails(t, err, "does not hold row 4")
	d := testkit.Must(p.draftBy(backup, "forget: [{rows: [4]}]"))
	if value := d.Changes[0].Forgotten[0].Value; value != "unknown" {
		t.Errorf("she is shown the value %s", value)
	}
	testkit.Must(backup.Check(t.Context(), testkit.Must(p.trainer.Accept(testkit.Must(d.Sign()))).Receipt))
	p.round()
	s := testkit.Must(backup.Check(t.Context(), nil))
	if s.Rows != 5 || !slices.Equal(s.Dropped, []int{4}) || !slices.Equal(p.absentRows(), []int{4}) {
		t.Errorf("the trainer dropped %v, and she sees %+v", p.absentRows(), s)
	}
	if held := p.trainer.state.Owners[0].States; hashRows(backup.ledger, backup.state.States) != hashRows(backup.ledger, held) {
		t.Error("the trainer's answer did not restore the rows that she lacked")
	}
}

func TestStandInsCanBeForgottenInEveryKindOfModel(t *testing.T) {
	for _, kind := range testkit.Kinds {
		p := newKeylessProject(t, enrolmentSpec(kind, "open"), 1)
		backup := p.backupOf(p.owners[0])
		testkit.Must(p.trainer.Admit(testkit.Must(p.add(p.owners[0], p.newRows(1, 9), AddOptions{}))))
		testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.draftBy(backup, "forget: [{rows: [2]}]")).Sign())))
		if s := testkit.Must(backup.Check(t.Context(), nil)); len(s.Pending) != 1 {
			t.Errorf("pending: %v", s.Pending)
		}
	}
}

func TestARegistrarMustSignEveryEnrolment(t *testing.T) {
	registrar, impostor := testkit.Must(NewRegistrar(t.TempDir())), testkit.Must(NewRegistrar(t.TempDir()))
	defer registrar.Close()
	defer impostor.Close()
	p := newKeylessProject(t, enrolmentSpec(logistic, registrar.Key()))
	endorse := func(r *Registrar, err error) []byte {
		var unendorsed *Unendorsed
		if !errors.As(err, &unendorsed) {
			t.Fatalf("without an endorsement: %v", err)
		}
		return testkit.Must(r.Endorse(unendorsed.Enrolment)).Endorsement
	}
	o, rows, more := p.newOwner(), p.newRows(2, 1), p.newRows(1, 2)
	_, asked := p.join(o, rows, JoinOptions{})
	_, err := p.join(o, rows, JoinOptions{Endorsement: string(endorse(impostor, asked))})
	testkit.Fails(t, err, "this project's registrar")
	testkit.Fails(t, p.trainer.publish(ledger.Body{Enrolment: &o.state.Enrolment}, p.trainer.state), "this project's registrar")
	first := endorse(registrar, asked)
	testkit.Must(p.trainer.Admit(testkit.Must(p.join(o, rows, JoinOptions{Endorsement: string(first)}))))
	p.round()

	_, asked = p.add(o, more, AddOptions{})
	moved := o.state.Offered[0].Enrolment
	moved.Endorsement = p.trainer.ledger.Owners[0].Endorsement
	testkit.Fails(t, p.trainer.publish(ledger.Body{Enrolment: &moved}, p.trainer.state), "this project's registrar")
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(o, more, AddOptions{Endorsement: string(endorse(registrar, asked))}))))
	if late := testkit.Must(p.audit()).LateEnrolments; len(late) != 1 || late[0].Rows != 1 {
		t.Errorf("the late enrolments are %v", late)
	}

	cachedKeysFor(t, p.path("keys"), p.spec, toyTarget)
	_, err = StartProject(p.path("old"), p.path("old-ledger"), p.path("keys"))
	testkit.Fails(t, err, "a registrar needs ledger version 2")
	weak := testkit.Must(models.ParseSpec("spec.yaml", enrolmentSpec(logistic, "01"+strings.Repeat("0", 62))))
	_, err = StartKeylessProject(p.path("weak"), p.path("weak-ledger"), weak)
	testkit.Fails(t, err, "no usable Ed25519 key")
}

func TestVersion1IgnoresOpenEnrolment(t *testing.T) {
	p := newProject(t, enrolmentSpec(logistic, "open"), 2)
	_, err := p.add(p.owners[0], p.newRows(1, 9), AddOptions{})
	testkit.Fails(t, err, "version 1")
	p.round()
	_, err = p.join(p.newOwner(), p.newRows(1, 9), JoinOptions{})
	testkit.Fails(t, err, "closes at the first round")
}

func TestAddedRowsRetrainOnlyTheirShard(t *testing.T) {
	protocol := "protocol: {block_rows: 2, shards: 2, enrolment: open}"
	p := newKeylessProject(t, logistic.Spec("optimizer: msgd, batch: 2, learning_rate: 0.1, epochs: 1", logistic.Masks(), protocol), 2, 2)
	p.round()
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(p.owners[0], p.newRows(1, 9), AddOptions{}))))
	p.round()
	if last := p.trainer.ledger.Latest(); last.Retrained != 1 || last.Rows != 5 {
		t.Errorf("the round retrained %d shards, and has %d rows", last.Retrained, last.Rows)
	}
	p.everyOwnerIsContent()
}
