package main

import (
	"regexp"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestAnOwnerJoinsAndAddsThroughARegistrar(t *testing.T) {
	d := newDesk(t)
	d.start(regexp.MustCompile(`\{enrolment.*`).FindString(d.run(0, "registrar init registrar")))
	testkit.Write(t, d.dir, "more.csv", []byte("x,y\n2,off\n"))
	for _, enrol := range []string{"owner join me ledger rows.csv", "owner add me more.csv"} {
		d.run(0, enrol+" -o public", "not yet the package")
		d.run(0, "registrar sign registrar public -o endorsement")
		d.run(0, enrol+" --endorsement endorsement -o package.age")
		d.run(0, "trainer admit trainer package.age")
	}
	d.run(0, "owner check me", "of your 3 rows")
}
