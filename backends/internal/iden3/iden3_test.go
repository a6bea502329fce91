package iden3_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/internal/iden3"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func exported() (*r1csexport.Circuit, []ir.Element) {
	source := testkit.Must(backendtest.Source().IR("cube"))
	c := testkit.Must(r1csexport.Compile(source))
	return c, testkit.Must(c.Assign(testkit.Must(source.Run(ir.Inputs{"x": field.Ints(3)}))))
}

func TestFilesReadBackByteForByte(t *testing.T) {
	c, wires := exported()
	if !bytes.Equal(testkit.Must(iden3.ParseR1CS(c.R1CS())).Bytes(), c.R1CS()) {
		t.Error("the .r1cs file changes")
	}
	if !slices.Equal(testkit.Must(iden3.ParseWitness(iden3.WitnessBytes(wires))), wires) {
		t.Error("the witness changes")
	}
	zkey := testkit.Must(circom.SetupDev(c.R1CS()))
	if !bytes.Equal(testkit.Must(iden3.ParseZKey(zkey)).Bytes(), zkey) || !iden3.IsOwnZKey(bytes.NewReader(zkey), int64(len(zkey))) {
		t.Error("the .zkey file changes, or is not known for ours")
	}
	zkey[len(zkey)-10]++
	if iden3.IsOwnZKey(bytes.NewReader(zkey), int64(len(zkey))) {
		t.Error("a key with a ceremony's hash is taken for ours")
	}
}

func TestThePowersOfTauAreReadInPart(t *testing.T) {
	powers := testkit.Powers(3, 0)
	data := powers.Bytes()
	got := testkit.Must(testkit.Must(iden3.OpenPtau(bytes.NewReader(data), int64(len(data)))).Read(2, iden3.TauBases))
	if !slices.Equal(got.Tau, powers.Tau[:7]) || !slices.Equal(got.Tau2, powers.Tau2[:4]) || got.Beta2 != powers.Beta2 {
		t.Error("the points are not the file's first")
	}
}

func TestBadFilesGetAClearError(t *testing.T) {
	c, wires := exported()
	const header = 24 // the file's and the first section's
	patched := func(data []byte, at int, with string) []byte {
		data = slices.Clone(data)
		copy(data[at:], with)
		return data
	}
	r1cs, wtns := c.R1CS(), iden3.WitnessBytes(wires)
	for want, data := range map[string][]byte{
		"is not a .r1cs": wtns, "truncated": r1cs[:len(r1cs)-3], "another curve": patched(r1cs, header+10, "x"), "version 9": patched(r1cs, 4, "\x09"),
		"section 3 is shorter": patched(r1cs, header+36, "\xff\xff\xff\x7f"), "section 2 is shorter": patched(r1cs, header+60, "\xff\xff\xff\xff"),
	} {
		_, err := iden3.ParseR1CS(data)
		testkit.Fails(t, err, want)
	}
	for want, data := range map[string][]byte{
		"is not a .wtns": nil, "at or above the field's modulus": patched(wtns, len(wtns)-32, string(wtns[header+4:header+36])),
		"shorter than its header says": patched(wtns, header+36, "\xff\xff\xff\xff"),
	} {
		_, err := iden3.ParseWitness(data)
		testkit.Fails(t, err, want)
	}
}

func TestAKeyWithoutADeltaIsRefused(t *testing.T) {
	c, _ := exported()
	key := testkit.Must(iden3.ParseZKey(testkit.Must(circom.SetupDev(c.R1CS()))))
	key.Delta1.SetInfinity()
	_, err := iden3.ParseZKey(key.Bytes())
	testkit.Fails(t, err, "delta at infinity")
}
