package ptau_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/internal/ptau"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func read(data []byte, power int) (*ptau.File, error) {
	return ptau.Read(bytes.NewReader(data), int64(len(data)), ptau.Need{Power: power, AllBases: true})
}

func TestATamperedFileIsRefused(t *testing.T) {
	testkit.Must(read(testkit.Powers(4, 0).Bytes(), 2))
	other := testkit.Powers(4, 1)
	for name, tamper := range map[string]func(*testkit.PowersOfTau){
		"the last power":    func(p *testkit.PowersOfTau) { p.Tau[30] = p.Tau[29] },
		"a power in G2":     func(p *testkit.PowersOfTau) { p.Tau2[9] = p.Tau2[8] },
		"another tau in G2": func(p *testkit.PowersOfTau) { p.Tau2 = other.Tau2 },
		"another alpha":     func(p *testkit.PowersOfTau) { p.AlphaTau = other.AlphaTau },
		"a power of beta":   func(p *testkit.PowersOfTau) { p.BetaTau[15] = p.BetaTau[0] },
		"another beta":      func(p *testkit.PowersOfTau) { p.Beta2 = other.Beta2 },
		"alpha of zero":     func(p *testkit.PowersOfTau) { clear(p.AlphaTau) },
		"off the curve":     func(p *testkit.PowersOfTau) { p.Tau[3].X = p.Tau[3].Y },
	} {
		p := testkit.Powers(4, 0)
		tamper(p)
		if _, err := read(p.Bytes(), 2); !errors.Is(err, verdict.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	_, err := read(testkit.Powers(4, -1_000_002).Bytes(), 2)
	testkit.Fails(t, err, "no contribution")
}

func TestTheRealFile(t *testing.T) {
	data := testkit.ReadShared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau")
	_, err := read(data, 12)
	testkit.Fails(t, err, "power 12 is needed", "powersOfTau28_hez_final_12.ptau")
	_, err = read(data[:len(data)-1], 3)
	testkit.Fails(t, err, "truncated")
	// With a byte more it is no longer known, and is checked whole.
	if f := testkit.Must(read(append(slices.Clone(data), 0), 3)); f.Name != "" || f.Lagrange == nil {
		t.Errorf("a changed file is taken for %q", f.Name)
	}
	swapped := slices.Clone(data)
	copy(swapped[len(data)-64:], data[len(data)-128:])
	_, err = read(swapped, 3)
	testkit.Fails(t, err, "not the powers of one secret")
}

func FuzzPtau(f *testing.F) {
	f.Add(testkit.Powers(2, 0).Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := read(data, 1); err == nil && len(file.Tau) != 2<<file.Power-1 {
			t.Fatalf("power %d has %d points", file.Power, len(file.Tau))
		}
	})
}
