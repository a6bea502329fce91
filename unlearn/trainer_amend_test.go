package unlearn

import (
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyless"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

func amended(text []byte, replacements ...string) *models.Spec {
	return testkit.Must(models.ParseSpec("spec.yaml", []byte(strings.NewReplacer(replacements...).Replace(string(text)))))
}

func TestKeylessAmendmentsKeepTheRowsAndWhatWasForgotten(t *testing.T) {
	t.Parallel()
	text := testkit.Kinds[2].Spec(testkit.Minibatches, "feature, sample", "protocol: {block_rows: 4, amendments: true}")
	p := newKeylessProject(t, text, 5)
	p.ask(0, "forget: [{rows: [2]}]")
	p.round()
	p.ask(0, "forget: [{rows: [3], features: [u]}]")
	p.spec = amended(text, "kind: softmax", "kind: mlp, hidden: [2], precision: 20", testkit.Minibatches, "optimizer: bgd, batch: 2, max_rows: 5, learning_rate: 0.1, epochs: 1")
	testkit.Must(p.trainer.Amend(p.spec))

	// The last model serves until the next round.
	p.reopenTrainer()
	_, _, err := testkit.Must(p.audit()).CheckPrediction(testkit.Must(p.trainer.Predict(p.tables[0][0])))
	testkit.NoError(t, err)
	if before, after := p.trainer.ModelSpec().Kind, p.trainer.Spec().Kind; before != models.Softmax || after != models.MLP {
		t.Errorf("the model is of kind %s, and the spec of kind %s", before, after)
	}
	p.round()
	p.reopenTrainer()
	p.matchesPlainKeylessTraining()
	p.provesAPrediction()
	status, report := testkit.Must(p.check(0, nil)), testkit.Must(p.audit())
	for _, warnings := range [][]string{status.Warnings, report.Warnings} {
		if all := strings.Join(warnings, "\n"); !strings.Contains(all, "1 amendment, the last before round 2") || !strings.Contains(all, "kind from softmax to mlp") {
			t.Errorf("the warnings are %q", all)
		}
	}
	if len(status.Dropped) != 1 || status.MaskedCells != 1 {
		t.Errorf("her status is %+v", status)
	}
}

func TestKeylessAmendmentsChangeNothingElse(t *testing.T) {
	t.Parallel()
	text := custodianSpec(", shards: 2")
	p := newKeylessProject(t, text, 5)
	for want, spec := range map[string]*models.Spec{
		"the name":              amended(text, "\nname: ", "\nname: another "),
		"the data":              amended(text, "colour", "shade"),
		"the masks":             amended(text, "feature, ", ""),
		"the protocol":          amended(text, "enrolment: open", "enrolment: closed"),
		"how a label is stored": amended(text, "kind: logistic", "kind: softmax"),
		"max_rows is 4":         amended(text, "msgd", "bgd, max_rows: 4"),
	} {
		_, err := p.trainer.Amend(spec)
		undecided(t, err, want)
		refused(t, p.auditWith(ledger.Body{Amendment: &ledger.Amendment{Spec: spec.Text()}}), want)
	}
	for want, fixed := range map[string]*project{"does not allow": newKeylessProject(t, basicSpec), "version 1": newProject(t, text)} {
		refused(t, fixed.auditWith(ledger.Body{Amendment: &ledger.Amendment{Spec: fixed.spec.Text()}}), want)
	}

	p.round()
	testkit.Must(p.trainer.Amend(amended(text, "msgd", "sgd")))
	testkit.Fails(t, p.judged(&keyless.Record{Header: keyless.Header{Number: 2, From: []int{0, 1}}}), "from before the amendment")
	if retrained := p.round().Retrained; retrained != 2 {
		t.Errorf("it retrained %d shards", retrained)
	}
}
