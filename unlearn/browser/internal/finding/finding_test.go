package finding

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
)

func TestOnlyAnErasedCertificateIsGreenOrCallsAValueForgotten(t *testing.T) {
	cells := []certificate.Cell{
		{Column: "age\u202e", Value: "41", Fate: "forgotten"},
		{Column: "plan", Value: "basic", Fate: "changed", To: "gold"},
	}
	const promised = `[[age\u202e 41 to be forgotten] [plan basic to be changed to gold]]`
	for state, want := range map[certificate.State]struct {
		tone        Tone
		title, rows string
	}{
		certificate.Erased:  {Good, "Erased", `[[age\u202e 41 forgotten] [plan basic changed to gold]]`},
		certificate.Pending: {Warn, "Pending", promised},
		certificate.Overdue: {Bad, "Overdue", promised},
		certificate.Broken:  {Bad, "Broken", promised},
	} {
		f := ofReport(&certificate.Report{State: state, Round: 2, Due: time.Now(), Rows: []certificate.RowReport{{Cells: cells}}})
		rows := fmt.Sprint(f.Sections[0].Tables[0].Rows)
		if f.Tone != want.tone || !strings.HasPrefix(f.Title, want.title) || rows != want.rows {
			t.Errorf("%s reads %+v", state, f)
		}
	}
}

func TestAFileThatIsNoCertificateIsNoVerdict(t *testing.T) {
	f := Check(t.Context(), Job{Certificate: func(int64) ([]byte, error) { return nil, errors.New("it has gone") }})
	if f.Tone != Unknown || !strings.Contains(f.Text[1], "it has gone") {
		t.Errorf("a lost file reads %+v", f)
	}
	l := audit.NewLedger()
	testkit.NoError(t, l.Load(t.Context(), testkit.Root("unlearn", "testdata", "v1", "ledger"), nil))
	report, err := certificate.Check(l, time.Now(), []byte("%PDF"))
	if f := ofCertificate(l, report, err); f.Tone != Unknown || f.Title != "The certificate could not be read" {
		t.Errorf("another kind of file reads %+v", f)
	}
}
