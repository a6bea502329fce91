package r1csexport_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/irtest"
	"github.com/zkuc/zkuc/ir"
)

func exported(seed uint64) (*r1csexport.Circuit, []ir.Element) {
	source, inputs := irtest.Program(seed, 8)
	c := testkit.Must(r1csexport.Compile(source))
	return c, testkit.Must(c.Assign(testkit.Must(source.Run(inputs))))
}

func TestOurFilesReadBack(t *testing.T) {
	c, wires := exported(1)
	system := testkit.Must(r1csexport.ParseR1CS(c.R1CS()))
	testkit.NoError(t, system.Check(testkit.Must(r1csexport.ParseWtns(r1csexport.Wtns(wires)))))
	if system.Digest() != c.Digest() || !errors.Is(system.Check(testkit.Bumped(wires, 1)), ir.ErrUnsatisfied) {
		t.Error("the file is another system")
	}
	symbols := strings.Split(strings.TrimSpace(string(c.Sym())), "\n")
	if len(symbols) != c.Wires()-1 || symbols[5] != "6,6,0,main.out1[1]" || symbols[16] != "17,17,0,main.in0[0]" {
		t.Errorf("the symbols start with %v", symbols[:17])
	}
	var manifest struct {
		Signals []struct {
			Name, Kind string
			Offset     int
		} `json:"public_signals"`
	}
	testkit.NoError(t, json.Unmarshal(testkit.Must(c.Manifest()), &manifest))
	if last := manifest.Signals[4]; last.Name != "in0" || last.Kind != "input" || last.Offset != 16 {
		t.Errorf("the last signal is %+v", last)
	}
}

func TestTheSampleFiles(t *testing.T) {
	for name, want := range map[string][3]int{
		"groth16_snarkjs/circuit": {100, 103, 1}, "r1cs_wtns_1000/circuit": {1000, 1003, 2}, "r1cs_wtns_tiny/circuit": {4, 7, 2},
		"r1csfile/example": {3, 7, 3}, "r1csfile/circuitCG": {3, 7, 3},
	} {
		s := testkit.Must(r1csexport.ParseR1CS(testkit.ReadShared(t, "formats", name+".r1cs")))
		if got := [3]int{s.Constraints(), s.Wires(), s.PublicInputs()}; got != want {
			t.Errorf("%s: got %v", name, got)
		}
		if folder, ok := strings.CutSuffix(name, "/circuit"); ok {
			wires := testkit.Must(r1csexport.ParseWtns(testkit.ReadShared(t, "formats", folder, "witness.wtns")))
			testkit.NoError(t, s.Check(wires))
			testkit.Fails(t, s.Check(testkit.Bumped(wires, 1)), "fails")
		} else if strings.HasSuffix(name, "CG") {
			testkit.Fails(t, s.Check(nil), "custom gates")
		}
	}
}

func FuzzR1CS(f *testing.F) {
	c, _ := exported(2)
	f.Add(c.R1CS())
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := r1csexport.ParseR1CS(data); err == nil {
			wires := make([]ir.Element, s.Wires())
			wires[0].SetOne()
			if _ = s.Check(wires); s.Wires() > len(data) {
				t.Fatal("the file claims more wires than it has bytes")
			}
		}
	})
}

func FuzzWtns(f *testing.F) {
	_, wires := exported(2)
	f.Add(r1csexport.Wtns(wires[:5]))
	f.Fuzz(func(t *testing.T, data []byte) {
		if wires, err := r1csexport.ParseWtns(data); err == nil && !slices.Equal(testkit.Must(r1csexport.ParseWtns(r1csexport.Wtns(wires))), wires) {
			t.Fatal("the witness does not read back")
		}
	})
}
