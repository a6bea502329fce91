package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn"
)

const hostile, escaped = "<img src=x>", "&lt;img src=x&gt;"

func hostileReport() *unlearn.Report {
	spec := fmt.Sprintf(`{version: 1, name: "%[1]s", model: {kind: logistic}, training: {%[2]s},
data: {features: [{name: "%[1]s1", categories: ["%[1]s2"]}], label: {name: y, classes: [off, "%[1]s3"]}}}`, hostile, testkit.Minibatches)
	return &unlearn.Report{
		Spec: spec, Keys: unlearn.KeyReport{Level: unlearn.Green}, Rounds: make([]unlearn.RoundReport, 2),
		Amendments: []unlearn.Amendment{{AfterRound: 1, Changes: []string{"epochs from 1 to 2"}}},
	}
}

func hostileCertificate(t *testing.T, state string, refusal error) Attachments {
	t.Helper()
	found := new(unlearn.CertificateReport)
	testkit.NoError(t, json.Unmarshal(fmt.Appendf(nil, `{"state": %q, "id": "%[2]s4", "cannot_show": ["a second copy"], "rows": [{"cells": [
		{"column": "%[2]s5", "value": "%[2]s6", "fate": "forgotten"}, {"fate": "changed", "to": "%[2]s7"}]}]}`, state, hostile), found))
	return Attachments{Certificate: &Checked[*unlearn.CertificateReport]{found, refusal}}
}

func TestEachAttachmentHasAVerdictOfItsOwnAndItsNamesStayText(t *testing.T) {
	refusal := errors.New(hostile + "8")
	proved := Attachments{Prediction: &Checked[Prediction]{Found: Prediction{[]float64{1}, []float64{0.75}}}}
	const stopped, passed, gone = "check stopped", "verdict good", "<b>forgotten</b>"
	for name, c := range map[string]struct {
		ledger     error
		attached   Attachments
		has, lacks []string
	}{
		"erased": {
			nil, hostileCertificate(t, "erased", nil),
			[]string{"Erased:", gone, escaped + "4", escaped + "5", escaped + "6", escaped + "7", "a second copy", "After round 1: epochs from 1 to 2"},
			[]string{"verdict bad"},
		},
		"pending": {nil, hostileCertificate(t, "pending", nil), []string{"Pending:", "<b>to forget"}, []string{gone, "verdict bad"}},
		"overdue": {nil, hostileCertificate(t, "overdue", refusal), []string{"Overdue:", "record is in order"}, []string{gone, stopped, passed}},
		"broken":  {nil, hostileCertificate(t, "broken", refusal), []string{"Broken:", "record is in order"}, []string{gone, stopped, passed}},
		"foreign": {
			nil, Attachments{Certificate: &Checked[*unlearn.CertificateReport]{Refusal: refusal}},
			[]string{"shows nothing", escaped + "8"}, []string{stopped, passed},
		},
		"refused ledger": {refusal, hostileCertificate(t, "erased", nil), []string{stopped, "was not checked"}, []string{gone, passed}},
		"prediction":     {nil, proved, []string{"model of round 2", "25.0%", "75.0%", "<td>" + escaped + "1</td><td>" + escaped + "2", "<bdi>" + escaped + "3"}, nil},
		"false prediction": {
			nil, Attachments{Prediction: &Checked[Prediction]{Refusal: refusal}}, []string{"Not proved", escaped + "8"}, []string{stopped, passed},
		},
		"broken receipt": {nil, Attachments{Receipt: &Checked[string]{Refusal: refusal}}, []string{escaped + "8"}, []string{stopped, passed}},
	} {
		page := string(testkit.Must(Audit(hostileReport(), c.ledger, c.attached)))
		for _, words := range c.has {
			if !strings.Contains(page, words) {
				t.Errorf("%s: the page lacks %q", name, words)
			}
		}
		for _, words := range append(c.lacks, "<img") {
			if strings.Contains(page, words) {
				t.Errorf("%s: the page has %q", name, words)
			}
		}
	}
}
