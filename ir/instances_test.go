package ir_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

const (
	instancedHeader = "zkuc-ir 2 \"test\"\n"
	rowsAndTotal    = `%0 = committed name="rows" basis="their \"first\" entry" rows=2 : 2 [-1,3]
%1 = carried name="total" basis="the last run" rows=1 : 2 [-100,100]
`
	runningTotal = instancedHeader + rowsAndTotal + `%2 = carry %1 %0 steps=10 : 2 [-100,100] @ "sums" "total.go" 7
%3 = mul %0 %1 : 2 [-300,300]
%4 = publish %3 name="products" rows=2 : 2 [-300,300]
`
)

func TestVersion2TextOpensAndIsWrittenAlike(t *testing.T) {
	stored := string(testkit.Fixture(t, "version2.ir", []byte(runningTotal)))
	c := testkit.Must(ir.Parse(stored))
	if c.String() != stored || !c.Instanced() || len(c.Public()) != 0 {
		t.Fatalf("it has the public signals %v, and is written as\n%s", c.Public(), c)
	}
	w := testkit.Must(c.Run(ir.Inputs{"rows": field.Ints(-1, 3), "total": field.Ints(7, 100)}))
	if !slices.Equal(w.Value(2), field.Ints(6, 103)) || !slices.Equal(w.Named("products"), field.Ints(-7, 300)) {
		t.Errorf("carried %v and published %v", w.Value(2), w.Named("products"))
	}
}

func TestOnlyInstancedCircuitsAreVersion2(t *testing.T) {
	const x = "%0 = input name=\"x\" : 2 [0,7]\n"
	if c := testkit.Must(ir.Parse(instancedHeader + x)); c.Instanced() || c.String() != header+x {
		t.Errorf("got\n%s", c)
	}
	for _, text := range []string{rowsAndTotal, x + `%1 = publish %0 name="y" rows=1 : 2 [0,7]`} {
		_, err := ir.Parse(header + text)
		testkit.Fails(t, err, "line ", "not in version 1")
	}
}

func TestAssumptionsListEveryAssumedInput(t *testing.T) {
	c := irtest.Parse(rowsAndTotal + `%2 = carried name="idle" basis="b" rows=1 : 2 [0,5]
%3 = carried name="rising" basis="c" rows=2 : 2 [0,50]
%4 = carried name="any" basis="d" rows=2 : 2 field
%5 = const consts=2,5 : 2 [2,5]
%6 = carry %3 %5 steps=10 : 2 [0,50]
%7 = carry %1 %0 steps=10 : 2 [-100,100]
%8 = carry %4 %0 steps=3 : 2 field`)
	var got []string
	for _, a := range c.Assumptions() {
		got = append(got, fmt.Sprintf("%s: %s for %d, by %s", a.Name, a.Type, a.Steps, a.Basis))
	}
	want := []string{
		`rows: 2 [-1,3] for 0, by their "first" entry`,
		"total: 2 [-90,70] for 10, by the last run",
		"idle: 2 [0,5] for 0, by b",
		"rising: 2 [0,0] for 10, by c",
		"any: 2 field for 3, by d",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestRunRefusesABrokenAssumption(t *testing.T) {
	c := testkit.Must(ir.Parse(runningTotal))
	_, err := c.Run(ir.Inputs{"rows": field.Ints(0, 4), "total": field.Ints(0, 0)})
	testkit.Fails(t, err, "rows: element 1 is out of range")
	_, err = c.Run(ir.Inputs{"rows": field.Ints(0, 0), "total": field.Ints(-101, 0)})
	testkit.Fails(t, err, "total: element 0 is out of range")
}

func TestInstancedOperationsAreRefused(t *testing.T) {
	const carry = "%2 = carry %1 %0 steps=1 : 2 [-100,100]\n"
	const publish = "%2 = publish %0 name=\"y\" rows=1 : 2 [-1,3]\n"
	for text, want := range map[string]string{
		`%2 = committed name="c" rows=1 : 2 [0,1]`:                     "what establishes",
		`%2 = carried name="c" basis="b" public rows=1 : 2 [0,1]`:      "must be secret",
		`%2 = committed name="c" basis="b" : 2 [0,1]`:                  "do not form 0 rows",
		`%2 = carried name="c" basis="b" rows=2 : 3 [0,1]`:             "do not form 2 rows",
		`%2 = carried name="c" basis="b" rows=1 : 1 [1,0]`:             "interval is empty",
		`%2 = committed name="total" basis="b" rows=1 : 2 [0,1]`:       "is taken",
		`%2 = committed %0 name="c" basis="b" rows=1 : 2 [0,1]`:        "cannot take 1 operands",
		`%2 = publish %0 rows=1 : 2 [-1,3]`:                            "must be a letter",
		`%2 = publish %0 name="y" rows=3 : 2 [-1,3]`:                   "do not form 3 rows",
		`%2 = carry steps=1 : 2 [-1,3]`:                                "cannot take 0 operands",
		`%2 = carry %0 %1 steps=1 : 2 [-1,3]`:                          "needs a carried input",
		`%2 = carry %1 %0 : 2 [-100,100]`:                              "a run must have 1 to",
		`%2 = carry %1 %0 steps=16777217 : 2 [-100,100]`:               "a run must have 1 to",
		`%2 = carry %1 %0 steps=51 : 2 [-100,100]`:                     "51 increments can leave",
		"%2 = widen %0 : 2 field\n%3 = carry %1 %2 steps=1 : 2 field":  "increment of field elements",
		"%2 = const consts=1 : 1 [1,1]\n%3 = carry %1 %2 : 2 [-99,99]": "operands have 2 and 1",
		carry + "%3 = carry %1 %0 steps=1 : 2 [-100,100]":              "no increment yet",
		carry + "%3 = iszero %2 : 2 [0,1]":                             "has no result",
		publish + "%3 = iszero %2 : 2 [0,1]":                           "has no result",
	} {
		_, err := ir.Parse(instancedHeader + rowsAndTotal + text)
		testkit.Fails(t, err, "line ", want)
	}
	_, err := ir.Parse(instancedHeader + rowsAndTotal + `%2 = carry %1 %0 steps=50 : 2 [-100,100]`)
	testkit.NoError(t, err)
}

// effects are the values that leave an instance, or nil if the inputs are refused.
func effects(c *ir.Circuit, inputs ir.Inputs) (all []ir.Element) {
	w, err := c.Run(inputs)
	if err != nil {
		return nil
	}
	all = []ir.Element{}
	for v, op := range c.Ops() {
		if op.Kind == ir.Output || op.Kind == ir.Publish || op.Kind == ir.Carry {
			all = append(all, w.Value(ir.Value(v))...)
		}
	}
	return all
}

func TestInstancedProgramsSurviveEachPassAndTheTextForm(t *testing.T) {
	for seed := range uint64(60) {
		edges := irtest.NewEdges(seed, 25)
		c, inputs := edges.Circuit, edges.Inputs()
		want := effects(c, inputs)
		for _, pass := range ir.PassNames() {
			text := testkit.Must(ir.RunPass(pass, c)).String()
			c = testkit.Must(ir.Parse(text))
			if c.String() != text {
				t.Fatalf("seed %d: the text does not parse back after %s", seed, pass)
			}
			if got := effects(c, inputs); !slices.Equal(got, want) || (got == nil) != (want == nil) {
				t.Fatalf("seed %d: pass %s changed what is published, carried or refused", seed, pass)
			}
			if len(c.Assumptions()) != len(edges.Circuit.Assumptions()) {
				t.Fatalf("seed %d: pass %s lost an assumption", seed, pass)
			}
		}
	}
}
