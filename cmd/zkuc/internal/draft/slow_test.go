//go:build slow

package draft

import (
	"os"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// The draft sees the training rows alone.
func TestSlowDraftsKeepUpWithScikitLearn(t *testing.T) {
	for _, c := range []struct {
		name, label string
		published   float64
	}{{"diabetes", "progression", 0.447}, {"cancer", "benign", 0.973}, {"digits", "digit", 0.969}} {
		lines := strings.Split(strings.TrimSpace(string(testkit.Must(os.ReadFile(testkit.SharedTable(t, c.name))))), "\n")
		train, test := []string{lines[0]}, []string{lines[0]}
		for i, line := range lines[1:] {
			if i%5 == 4 {
				test = append(test, line)
			} else {
				train = append(train, line)
			}
		}
		write := func(lines []string) string {
			return testkit.Write(t, t.TempDir(), "t.csv", []byte(strings.Join(lines, "\n")))
		}
		path := write(train)
		d, spec := drafted(t, path, c.label)
		score, _ := fitted(spec, load(spec, path), load(spec, write(test)))
		t.Logf("%s: %.4f, from a %s model at a rate of %v for %d epochs", c.name, score, d.Kind, d.LearningRate, d.Epochs)
		if score < c.published-0.01 {
			t.Errorf("%s scores %.4f, and scikit-learn %v", c.name, score, c.published)
		}
	}
}
