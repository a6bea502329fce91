package snarkjs_test

import (
	"bytes"
	"regexp"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/internal/snarkjs"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// proved returns a new key, and a proof whose second signal is 2.
func proved() ([]byte, circom.Proof) {
	b := frontend.New("product")
	b.Output("y", b.Secret("x", frontend.Unsigned(3)).Mul(b.Public("z", frontend.Unsigned(2))))
	source := testkit.Must(b.Compile())
	c := testkit.Must(r1csexport.Compile(source))
	wires := testkit.Must(c.Assign(testkit.Must(source.Run(ir.Inputs{"x": field.Ints(5), "z": field.Ints(2)}))))
	key := testkit.Must(circom.ParseKey(testkit.Must(circom.SetupDev(c.R1CS()))))
	return testkit.Must(key.VerificationKeyJSON()), testkit.Must(key.Prove(wires))
}

func verify(vk []byte, proof circom.Proof) error {
	points, public, err := snarkjs.ParseClaim(proof.Proof, proof.Public)
	if err != nil {
		return err
	}
	return testkit.Must(snarkjs.ParseKey(vk)).Verify(points, public)
}

func TestOnlyTheSameKeyOrOurDevelopmentKeyIsReplaced(t *testing.T) {
	key, _ := proved()
	next, _ := proved()
	dir := t.TempDir()
	testkit.NoError(t, snarkjs.SaveKey(dir, key, snarkjs.Origin{Development: true}))
	testkit.NoError(t, snarkjs.GuardKey(dir, next))

	// Laid out otherwise, the file no longer has its record, and is another tool's.
	theirs := bytes.ReplaceAll(key, []byte("\n"), nil)
	testkit.Write(t, dir, snarkjs.KeyFile, theirs)
	if origin := snarkjs.ReadOrigin(dir, theirs); !origin.Foreign || origin.Development {
		t.Errorf("its origin is %+v", origin)
	}
	testkit.Fails(t, snarkjs.GuardKey(dir, next), "would be lost")
	testkit.NoError(t, snarkjs.GuardKey(dir, key))
}

func TestBadFilesGetAClearError(t *testing.T) {
	vk, proof := proved()
	testkit.NoError(t, verify(vk, circom.Proof{Proof: append(slices.Clone(proof.Proof), 0, 0), Public: regexp.MustCompile(`"2"`).ReplaceAll(proof.Public, []byte("2"))}))
	first := regexp.MustCompile(`"\d{60,}"`)
	for want, bad := range map[string]circom.Proof{
		"signal 2 is at or above the field's modulus": {Proof: proof.Proof, Public: bytes.Replace(proof.Public, []byte(`"2"`), []byte(`"`+fr.Modulus().String()+`"`), 1)},
		"too large to be exact":                       {Proof: proof.Proof, Public: []byte(`[9007199254740993, 2]`)},
		"is truncated or not JSON":                    {Proof: proof.Proof[:50], Public: proof.Public},
		"another shape":                               {Proof: proof.Public, Public: proof.Public},
		`for the curve "bls12381"`:                    {Proof: bytes.Replace(proof.Proof, []byte("bn128"), []byte("bls12381"), 1), Public: proof.Public},
		"pi_a is not a point":                         {Proof: first.ReplaceAll(proof.Proof, []byte(`"7"`)), Public: proof.Public},
		"there are 1 public signals":                  {Proof: proof.Proof, Public: []byte(`["1"]`)},
	} {
		testkit.Fails(t, verify(vk, bad), want)
	}
}
