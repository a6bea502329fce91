package circom_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends/circom"
	"github.com/zkuc/zkuc/backends/r1csexport"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func small(divisor float64) (*r1csexport.Circuit, []ir.Element) {
	b := frontend.New("small")
	b.Output("y", b.Secret("x", frontend.Fixed(5, 0)).Mul(b.Public("z", frontend.Unsigned(2))).Div(b.Const(divisor), 0))
	source := testkit.Must(b.Compile())
	c := testkit.Must(r1csexport.Compile(source))
	return c, testkit.Must(c.Assign(testkit.Must(source.Run(ir.Inputs{"x": field.Ints(-9), "z": field.Ints(2)}))))
}

func devKey(c *r1csexport.Circuit) []byte { return testkit.Must(circom.SetupDev(c.R1CS())) }

// crosses proves natively for snarkjs to verify, and with the tool for us to verify.
func crosses(t *testing.T, tool string, zkey []byte, wires []ir.Element) {
	t.Helper()
	dir, key := t.TempDir(), testkit.Must(circom.ParseKey(zkey))
	path, vk := testkit.Write(t, dir, "c.zkey", zkey), testkit.Must(key.VerificationKeyJSON())
	if tool == "snarkjs" {
		native := testkit.Must(key.Prove(wires))
		testkit.Run(t, dir, "snarkjs", "groth16", "verify", testkit.Write(t, dir, "vk.json", vk), testkit.Write(t, dir, "public.json", native.Public), testkit.Write(t, dir, "proof.json", native.Proof))
	}
	prover := testkit.Must(circom.FindTool(tool, ""))
	testkit.NoError(t, circom.Verify(vk, testkit.Must(key.ProveWith(t.Context(), prover, path, wires))))
	if _, err := key.ProveWith(t.Context(), prover, path, testkit.Bumped(wires, 1)); !errors.Is(err, circom.ErrInvalid) {
		t.Errorf("a false witness gives %v", err)
	}
}

func crossesWithEveryKey(t *testing.T, tool string) {
	t.Helper()
	c, wires := small(3)
	crosses(t, tool, devKey(c), wires)
	for _, sample := range []string{"groth16_snarkjs/circuit.zkey", "groth16_rapidsnark/circuit_final.zkey"} {
		wires := testkit.Must(r1csexport.ParseWtns(testkit.ReadShared(t, "formats", filepath.Dir(sample), "witness.wtns")))
		crosses(t, tool, testkit.ReadShared(t, "formats", sample), wires)
	}
}

func TestProofsCrossWithSnarkJS(t *testing.T) {
	t.Parallel()
	crossesWithEveryKey(t, "snarkjs")
}

func TestProofsCrossWithRapidsnark(t *testing.T) {
	t.Parallel()
	testkit.Tool(t, "prover")
	crossesWithEveryKey(t, "rapidsnark")
}

func TestTheSampleKeysAndADevKeyForTheirR1CS(t *testing.T) {
	read := func(name string) []byte { return testkit.ReadShared(t, "formats", "groth16_snarkjs", name) }
	testkit.NoError(t, circom.Verify(read("verification_key.json"), circom.Proof{Proof: read("proof.json"), Public: read("public.json")}))
	key := testkit.Must(circom.ParseKey(read("circuit.zkey")))
	var ours, theirs map[string]any
	testkit.NoError(t, errors.Join(json.Unmarshal(testkit.Must(key.VerificationKeyJSON()), &ours), json.Unmarshal(read("verification_key.json"), &theirs)))
	for name, value := range theirs {
		if !reflect.DeepEqual(ours[name], value) {
			t.Errorf("our %s differs from snarkjs's", name)
		}
	}
	dev := testkit.Must(circom.ParseKey(testkit.Must(circom.SetupDev(read("circuit.r1cs")))))
	if proof := testkit.Must(dev.Prove(testkit.Must(r1csexport.ParseWtns(read("witness.wtns"))))); !dev.Development() || circom.Verify(read("verification_key.json"), proof) == nil {
		t.Error("the development key passes for the sample key")
	}
	_, err := circom.SetupDev(testkit.ReadShared(t, "formats", "r1csfile", "circuitCG.r1cs"))
	testkit.Fails(t, err, "custom gates")
}

func TestBadInputGetsAClearError(t *testing.T) {
	c, wires := small(3)
	zkey := devKey(c)
	key := testkit.Must(circom.ParseKey(zkey))
	vk, proof := testkit.Must(key.VerificationKeyJSON()), testkit.Must(key.Prove(wires))
	testkit.NoError(t, circom.Verify(vk, proof))
	testkit.Fails(t, circom.Verify(vk, circom.Proof{Proof: proof.Proof[:50], Public: proof.Public}), "proof.json", "is truncated")
	for want, bad := range map[string][]byte{"truncated": zkey[:len(zkey)/2], "is not a .zkey": c.R1CS(), "another curve": slices.Concat(zkey[:50], []byte{1}, zkey[51:])} {
		_, err := circom.ParseKey(bad)
		testkit.Fails(t, err, want)
	}
	other, _ := small(5)
	testkit.Fails(t, key.Matches(other.R1CS()), "another circuit")
	_, err := key.Prove(wires[1:])
	testkit.Fails(t, err, "different circuits")
	_, err = circom.FindTool("rapidsnark", filepath.Join(t.TempDir(), "prover"))
	testkit.Fails(t, err, "was not found", "--prover-path")
}

// rapidsnark exits with 0 when it cannot write its output.
func TestAToolThatSucceedsWithoutAProof(t *testing.T) {
	c, wires := small(3)
	t.Setenv("TMPDIR", t.TempDir())
	_, err := testkit.Must(circom.ParseKey(devKey(c))).ProveWith(t.Context(), testkit.Must(circom.FindTool("rapidsnark", testkit.Tool(t, "true"))), "c.zkey", wires)
	testkit.Fails(t, err, "without writing a proof")
	if left := testkit.Must(os.ReadDir(os.TempDir())); len(left) > 0 {
		t.Errorf("the witness was left in %v", left)
	}
}

func FuzzZKey(f *testing.F) {
	c, wires := small(3)
	f.Add(devKey(c))
	f.Fuzz(func(t *testing.T, data []byte) {
		if key, err := circom.ParseKey(data); err == nil {
			if proof, err := key.Prove(wires); err == nil {
				testkit.NoError(t, circom.Verify(testkit.Must(key.VerificationKeyJSON()), proof))
			}
		}
	})
}

func FuzzSnarkJSFiles(f *testing.F) {
	c, wires := small(3)
	key := testkit.Must(circom.ParseKey(devKey(c)))
	proof := testkit.Must(key.Prove(wires))
	f.Add(testkit.Must(key.VerificationKeyJSON()), proof.Proof, proof.Public)
	f.Fuzz(func(t *testing.T, vk, proof, public []byte) {
		if circom.Verify(vk, circom.Proof{Proof: proof, Public: public}) == nil && !bytes.Contains(public, []byte("2")) {
			t.Fatal("the proof holds for other signals")
		}
	})
}
