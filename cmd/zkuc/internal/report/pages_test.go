package report

import (
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn"
)

func TestThePageIsGreenOnlyAtLevelGreen(t *testing.T) {
	kind := testkit.Kinds[0]
	page := func(keys unlearn.KeyReport) string {
		r := &unlearn.Report{Spec: string(kind.Spec(testkit.Minibatches, kind.Masks())), Keys: keys, Rounds: make([]unlearn.RoundReport, 1)}
		return string(testkit.Must(Audit(r, nil, Attachments{})))
	}
	green := page(unlearn.KeyReport{Level: unlearn.Green})
	if !strings.Contains(green, "verdict good") || !strings.Contains(green, "Trust level: green") {
		t.Errorf("a green verdict gives:\n%s", green)
	}
	amber := page(unlearn.KeyReport{Level: unlearn.Amber, Confirmed: true, Cached: true, Warnings: []string{"an <unknown> file"}})
	if strings.Contains(amber, "verdict good") || !strings.Contains(amber, "Trust level: amber") ||
		!strings.Contains(amber, "an &lt;unknown&gt; file") {
		t.Errorf("confirmed keys at level amber give:\n%s", amber)
	}
}
