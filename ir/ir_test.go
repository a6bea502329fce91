package ir_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

const header = "zkuc-ir 1 \"test\"\n"

func TestPassesAsText(t *testing.T) {
	const x = "%0 = input name=\"x\" : 1 [0,7]\n"
	for _, c := range []struct{ pass, before, after string }{
		{"fold", `%1 = const consts=2 : 1 [2,2]
%2 = mul %1 %1 : 1 [4,4]
%3 = const consts=0 : 1 [0,0]
%4 = add %0 %3 : 1 [0,7]
%5 = mul %4 %2 : 1 [0,28]
`, `%1 = const consts=2 : 1 [2,2]
%2 = const consts=4 : 1 [4,4]
%3 = const consts=0 : 1 [0,0]
%4 = mul %0 %2 : 1 [0,28]
`},
		{"ranges", `%1 = range %0 : 1 [-1,7]
%2 = range %1 : 1 [0,6]
`, `%1 = range %0 : 1 [0,6]
`},
		{"cse", `%1 = iszero %0 : 1 [0,1]
%2 = iszero %0 : 1 [0,1]
%3 = add %1 %2 : 1 [0,2]
`, `%1 = iszero %0 : 1 [0,1]
%2 = add %1 %1 : 1 [0,2]
`},
		{"dead", `%1 = iszero %0 : 1 [0,1]
%2 = range %0 : 1 [0,3]
%3 = invert %0 : 1 field
`, `%1 = range %0 : 1 [0,3]
%2 = invert %0 : 1 field
`},
	} {
		got := testkit.Must(ir.RunPass(c.pass, testkit.Must(ir.Parse(header+x+c.before)))).String()
		if got != header+x+c.after {
			t.Errorf("pass %s gave\n%s", c.pass, got)
		}
	}
}

// Parsing the printed circuit proves all its types again, and so is the check after each pass.
func TestRandomProgramsSurviveEachPassAndTheTextForm(t *testing.T) {
	kinds := map[ir.Kind]bool{}
	for seed := range uint64(300) {
		c, inputs := irtest.Program(seed, 30)
		want := testkit.Must(c.Run(inputs)).Public()
		for _, pass := range ir.PassNames() {
			text := testkit.Must(ir.RunPass(pass, c)).String()
			if c = testkit.Must(ir.Parse(text)); c.String() != text {
				t.Fatalf("seed %d: the text does not parse back after %s", seed, pass)
			}
			w := testkit.Must(c.Run(inputs))
			if !slices.Equal(w.Public(), want) {
				t.Fatalf("seed %d: pass %s changed the outputs", seed, pass)
			}
			for v, op := range c.Ops() {
				kinds[op.Kind] = true
				for _, e := range w.Value(ir.Value(v)) {
					if x := field.Signed(e); !op.Type.IsField() && (x.Cmp(op.Type.Lo) < 0 || x.Cmp(op.Type.Hi) > 0) {
						t.Fatalf("seed %d: %%%d holds %s, outside its proven %s", seed, v, x, op.Type)
					}
				}
			}
		}
	}
	if len(kinds) != int(ir.Halves) {
		t.Errorf("the programs use %d of %d operations", len(kinds), ir.Halves)
	}
}

func TestMeaningOfOperationsWithAdvice(t *testing.T) {
	c := testkit.Must(ir.Parse(header + `%0 = input name="x" : 4 [-9,9]
%1 = const consts=3 : 4 [3,3]
%2 = slice %0 shift=1 : 4 [-5,4]
%3 = slice %0 shift=1 width=2 : 4 [0,3]
%4 = divide %0 %1 shift=1 : 4 [-2,1]
%5 = iszero %0 : 4 [0,1]
%6 = gap %0 rows=2 : 4 [0,18]
%7 = concat %2 %3 %4 %5 %6 rows=1 : 20 [-5,18]
%8 = output %7 name="y" : 20 [-5,18]
`))
	got := testkit.Must(c.Run(ir.Inputs{"x": field.Ints(-7, -1, 0, 9)})).Public()
	want := field.Ints(-4, -1, 0, 4, 0, 3, 0, 0, -2, -1, 0, 1, 0, 0, 1, 0, 6, 0, 9, 0)
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestRunNamesThePlaceAndNotTheValue(t *testing.T) {
	c := testkit.Must(ir.Parse(header + `%0 = input name="x" : 2 [0,7] @ "inputs" "model.go" 12` + "\n"))
	_, err := c.Run(ir.Inputs{"x": field.Ints(1, 987654)})
	testkit.Fails(t, err, "model.go:12", "element 1", "out of range")
	if !errors.Is(err, ir.ErrUnsatisfied) || strings.Contains(err.Error(), "987654") {
		t.Errorf("got %v", err)
	}
	_, err = c.Run(ir.Inputs{"x": field.Ints(1, 2), "typo": nil})
	testkit.Fails(t, err, "check their names")
	_, err = c.Run(ir.Inputs{"x": field.Ints(1)})
	testkit.Fails(t, err, "needs 2 elements")
}

func TestParseRefuses(t *testing.T) {
	const x = "%0 = input name=\"x\" : 2 [0,7]\n"
	for text, want := range map[string]string{
		x + "%1 = add %0 %0 : 2 [0,7]":                                   "the proven one is 2 [0,14]",
		x + "%1 = add %0 %5 : 2 [0,14]":                                  "not defined",
		x + "%1 = divide %0 %0 : 2 [0,7]":                                "not proven to be positive",
		x + "%1 = select %0 %0 %0 : 2 [0,7]":                             "0 or 1",
		x + "%1 = view %0 offset=1 dims=2x1 : 2 [0,7]":                   "outside",
		x + "%1 = view %0 dims=99999x0,99999x0 : 2 [0,7]":                "at most",
		x + "%1 = output %0 name=\"x\" : 2 [0,7]":                        "is taken",
		x + "%1 = output %0 name=\"a;b\" : 2 [0,7]":                      "must be a letter",
		"%0 = input name=\"x\" : 99999999999 field":                      "1 to",
		"%0 = input name=\"x\" : 1 [0," + field.Pow2(251).String() + "]": "overflow",
		"%0 = hint : 1 field":                                            "not an operation",
	} {
		_, err := ir.Parse(header + text)
		testkit.Fails(t, err, "line ", want)
	}
	_, err := ir.Parse("zkuc-ir 3 \"test\"\n")
	testkit.Fails(t, err, "line 1")
}

func FuzzParse(f *testing.F) {
	for seed := range uint64(4) {
		c, _ := irtest.Program(seed, 12)
		f.Add(c.String())
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := ir.Parse(text)
		if err != nil {
			return
		}
		if again, err := ir.Parse(c.String()); err != nil || again.String() != c.String() {
			t.Fatalf("what was parsed does not parse back: %v", err)
		}
	})
}
