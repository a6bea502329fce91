package unlearn

import (
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestAddingDoesNotBringAForgottenRowBack(t *testing.T) {
	p := newKeylessProject(t, enrolmentSpec(logistic, "open"), 2)
	o, more := p.owners[0], p.newRows(3, 9)
	first, corrected := testkit.Must(p.add(o, more[:2], AddOptions{})), testkit.Must(p.add(o, more[1:], AddOptions{}))
	testkit.Must(p.trainer.Admit(first))
	_, err := p.trainer.Admit(corrected)
	refused(t, err, "comes too late")

	p.tables[0] = append(p.tables[0], more[:2]...)
	p.ask(0, "forget: [{rows: [3]}, {rows: [4], features: [u]}]")
	p.round()
	_, err = p.add(o, more[:2], AddOptions{})
	testkit.Fails(t, err, "on the ledger already, from row 3")
	_, err = p.add(o, more, AddOptions{})
	testkit.Fails(t, err, "row 1 has the id of enrolled row 3")
	testkit.Must(p.trainer.Admit(testkit.Must(p.add(o, more[2:], AddOptions{}))))
}
