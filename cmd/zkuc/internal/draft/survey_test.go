package draft

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

func TestNoneIsACategoryAmongWords(t *testing.T) {
	for cells, want := range map[string]string{
		"none yes": "none yes other", "None minor major": "major minor None other", "NA EU AS": "AS EU NA other",
		"NA male female": "female male other", "None True False": "False True other", "N/A gold": "gold N/A other", "None 1 2": "",
	} {
		values := strings.Fields(cells)
		_, spec := beside(t, "v", 60, func(i int, _ *rand.Rand) string { return values[i%len(values)] })
		if got := spec.Features[0].Categories; !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s gives the categories %q", cells, got)
		}
	}
	_, spec := drafted(t, generated(t, "x,y", 60, func(i int, _ *rand.Rand) string {
		return fmt.Sprintf("%d,%s", i%3, []string{"None", "minor", "major"}[i%3])
	}), "y")
	if got := spec.Labels[0].Categories; len(got) != 3 {
		t.Errorf("the classes are %q", got)
	}
}

func TestDatesBecomeNumbers(t *testing.T) {
	d, spec := beside(t, "born", 60, func(i int, _ *rand.Rand) string { return fmt.Sprintf("%d/06/%d", 2+i%20, 1960+i/2) })
	if spec.Features[0].Date != "dmy" || strings.Count(d.Text, "-01-01") != 3 {
		t.Errorf("got\n%s", d.Text)
	}
	path := generated(t, "born,y", 30, func(i int, _ *rand.Rand) string { return fmt.Sprintf("%d/06/1990,%d", 1+i%12, i%2) })
	_, err := New(path, []string{"y"}, "", models.ReadOptions{})
	testkit.Fails(t, err, "ambiguous", "--dates")
}

func TestSerialNumbersAreIDsOrWarnedOf(t *testing.T) {
	serial := func(_ int, r *rand.Rand) string { return fmt.Sprint(100_000 + r.IntN(900_000)) }
	if _, spec := beside(t, "Sample code", 60, serial); spec.ID != "Sample code" {
		t.Errorf("the id is %q", spec.ID)
	}
	if d, spec := beside(t, "specimen", 60, serial); spec.ID != "" || !warns(d, "if they are ids") {
		t.Errorf("the id is %q, and the warnings %q", spec.ID, d.Warnings)
	}
}

func TestFiguresOfAnySizeMakeAValidSpec(t *testing.T) {
	for _, c := range []struct{ offset, width float64 }{{0, 1e-20}, {-1e30, 1e29}, {1e9, 1}, {-5, 10}, {0.1, 0.2}, {1.7e12, 1e7}} {
		_, spec := beside(t, "v", 40, func(_ int, r *rand.Rand) string { return fmt.Sprint(c.offset + c.width*r.Float64()) })
		if f := spec.Features[0]; f.Lo > c.offset+c.width/5 || f.Hi < c.offset+4*c.width/5 || f.Hi-f.Lo > 5*c.width {
			t.Errorf("%+v gives %+v", c, f)
		}
	}
}
