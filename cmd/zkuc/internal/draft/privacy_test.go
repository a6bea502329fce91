package draft

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
)

// generated writes a table, a row at a time, from a fixed seed.
func generated(t *testing.T, header string, rows int, row func(i int, r *rand.Rand) string) string {
	t.Helper()
	lines, r := []string{header}, rand.New(rand.NewPCG(7, 7))
	for i := range rows {
		lines = append(lines, row(i, r))
	}
	return testkit.Write(t, t.TempDir(), "t.csv", []byte(strings.Join(lines, "\n")+"\n"))
}

func drafted(t *testing.T, path string, labels ...string) (*Draft, *models.Spec) {
	t.Helper()
	d, err := New(path, labels, "", models.ReadOptions{})
	testkit.NoError(t, err)
	return d, testkit.Must(models.ParseSpec("spec.yaml", []byte(d.Text)))
}

// beside drafts a table with one column under test, beside a number that settles the label.
func beside(t *testing.T, name string, rows int, cell func(i int, r *rand.Rand) string) (*Draft, *models.Spec) {
	t.Helper()
	return drafted(t, generated(t, name+",x,y", rows, func(i int, r *rand.Rand) string {
		return fmt.Sprintf("%s,%.2f,%d", cell(i, r), float64(i%2)+r.Float64()/2, i%2)
	}), "y")
}

func TestHowFarOutAPersonLiesChangesNoByte(t *testing.T) {
	text := func(income, born, town string) string {
		d, _ := drafted(t, generated(t, "income,born,town,y", 120, func(i int, r *rand.Rand) string {
			v := 30_000 * math.Exp(r.NormFloat64()/2)
			if i == 17 {
				return strings.Join([]string{income, born, town, income}, ",")
			}
			return fmt.Sprintf("%.2f,%d-03-14,%s,%.2f", v, 1960+r.IntN(40), []string{"Ayr", "Bath"}[i%2], v+1000*r.NormFloat64())
		}), "y")
		return d.Text
	}
	if one, other := text("987654", "1871-05-06", "Zzyzx"), text("123456789012", "1492-10-12", "Aa"); one != other {
		t.Errorf("the outlier shows:\n%s\n%s", one, other)
	}
}

func TestAnOutlierMovesNoFigureFar(t *testing.T) {
	for rows := 30; rows < 300; rows += 45 {
		feature := func(first string) models.Column {
			_, spec := beside(t, "v", rows, func(i int, r *rand.Rand) string {
				if v := 100 * r.Float64(); i > 0 {
					return fmt.Sprint(v)
				}
				return first
			})
			return spec.Features[0]
		}
		usual, odd := feature("50"), feature("1e9")
		if odd.Hi > 1.5*usual.Hi || math.Abs(*odd.Typical-*usual.Typical) > usual.Spread/2 || odd.Spread > 2*usual.Spread {
			t.Errorf("%d rows: an outlier turns %+v into %+v", rows, usual, odd)
		}
	}
}

func TestOnePersonsRowsAreNoCrowd(t *testing.T) {
	d, spec := drafted(t, generated(t, "patient_id,dose,ward,y", 360, func(i int, r *rand.Rand) string {
		if i < 12 {
			return fmt.Sprintf("p0,9000,isolation,%d", i%2)
		}
		return fmt.Sprintf("p%d,%.1f,%s,%d", i/12, 10*r.Float64(), []string{"east", "west"}[i%2], i%2)
	}), "y")
	if spec.ID != "patient_id" || spec.Features[0].Hi > 20 || strings.Contains(d.Text, "isolation") {
		t.Errorf("one patient shows:\n%s", d.Text)
	}
}

func TestRareAndPersonalTextIsLeftOut(t *testing.T) {
	for name, cell := range map[string]func(int) string{
		"pairs":   func(i int) string { return fmt.Sprint("generated", i/2) },
		"sixes":   func(i int) string { return fmt.Sprint("generated", i/6) },
		"contact": func(i int) string { return fmt.Sprintf("generated%d@example.invalid", i%4) },
		"call":    func(i int) string { return fmt.Sprintf("+44 20 7946 000%d", i%4) },
		"Surname": func(i int) string { return fmt.Sprint("generated", i%4) },
		"flag":    func(i int) string { return fmt.Sprint(1 / (i + 1)) },
	} {
		d, _ := beside(t, name, 120, func(i int, _ *rand.Rand) string { return cell(i) })
		if d.SetAside[name] == "" || strings.Contains(d.Text, name) {
			t.Errorf("%s is published:\n%s", name, d.Text)
		}
	}
}

func TestCategoriesShowNeitherRareValuesNorTheFirstRow(t *testing.T) {
	d, spec := beside(t, "town", 60, func(i int, _ *rand.Rand) string {
		if i < 3 {
			return []string{"YORK", "Zzyzx", "Zzyzx"}[i]
		}
		return []string{"York", "York", "Bath"}[i%3]
	})
	if got := spec.Features[0].Categories; !slices.Equal(got, []string{"Bath", "York", "other"}) {
		t.Errorf("the categories are %q", got)
	}
	if reveals := strings.Join(d.Reveals, "\n"); !strings.Contains(reveals, `["Bath", "York"]`) || !strings.Contains(reveals, `"x"`) {
		t.Errorf("the draft admits to:\n%s", reveals)
	}
}

func TestRareClassesArePooled(t *testing.T) {
	d, spec := drafted(t, generated(t, "x,y", 60, func(i int, r *rand.Rand) string {
		if i == 9 {
			return "0.5,kuru"
		}
		return fmt.Sprintf("%.2f,%s", float64(i%2)+r.Float64(), []string{"cold", "flu"}[i%2])
	}), "y")
	if !slices.Equal(spec.Labels[0].Categories, []string{"cold", "flu", "other"}) || !warns(d, "pools them") {
		t.Errorf("got %q for\n%s", d.Warnings, d.Text)
	}
	_, err := New(generated(t, "x,y", 60, func(i int, _ *rand.Rand) string { return fmt.Sprintf("%d,c%d", i%7, i/2) }), []string{"y"}, "", models.ReadOptions{})
	testkit.Fails(t, err, "must not name")
}

func warns(d *Draft, fragment string) bool {
	return strings.Contains(strings.Join(d.Warnings, "\n"), fragment)
}
