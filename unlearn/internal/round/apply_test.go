package round

import (
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// The paper's table: the bits 11010100 under the request 11111011 give 11010000.
func TestForgottenFeaturesCannotBeRevived(t *testing.T) {
	features := ""
	for _, name := range strings.Split("abcdefgh", "") {
		features += "{name: " + name + ", range: [-1, 1]}, "
	}
	m := NewModel(testkit.Must(models.New(testkit.Must(models.ParseSpec("spec", []byte(
		"version: 1\nname: table\ndata: {features: ["+features+"], "+testkit.Regression+"}\nmodel: {kind: linear}\ntraining: {"+testkit.Minibatches+"}\nmasks: [feature]"))), models.Options{})))
	state := scheme.State{Secret: make([]byte, 32), Rows: []models.Row{{Features: slices.Repeat([]float64{0.5}, 8), Labels: []float64{0.25}}}}
	for _, mask := range []string{"11010100", "11111011"} {
		var bits []bool
		for _, c := range mask {
			bits = append(bits, c == '1')
		}
		state = testkit.Must(m.Advance([32]byte{}, Block{Rows: 1}, state, scheme.Request{Masks: []map[string][]bool{{"feature": bits}}})).State
	}
	if row := state.Rows[0]; !slices.Equal(row.Masks["feature"], []bool{true, true, false, true, false, false, false, false}) || !slices.Equal(row.Features, []float64{0.5, 0.5, 0, 0.5, 0, 0, 0, 0}) {
		t.Errorf("got %+v", row)
	}
}
