package gnark

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/internal/testkit"
)

// evmReport is what testdata/evm.cjs prints.
type evmReport struct {
	Bytes             int
	Functions         []string
	Calls, Compressed []struct {
		Accepted bool
		Gas      int
		Output   string
	}
}

// deploy fails the test if the contract is over the EVM's size limit.
func deploy(t *testing.T, source string, calls ...[]byte) (report evmReport) {
	t.Helper()
	dir := t.TempDir()
	var lines []byte
	for _, call := range calls {
		lines = fmt.Appendf(lines, "%x\n", call)
	}
	testkit.Write(t, dir, "Verifier.sol", []byte(source))
	testkit.Write(t, dir, "calls.hex", lines)
	t.Setenv("NODE_PATH", testkit.NodeModules(t))
	output := testkit.Run(t, dir, "node", "--liftoff-only", testkit.Must(filepath.Abs("testdata/evm.cjs")))
	testkit.NoError(t, json.Unmarshal([]byte(output), &report))
	return report
}

type falseCall struct {
	name string
	data []byte
	// revert is the error that a Groth16 contract must give.
	revert string
}

// falseCalls spoils a true call. Of many signals, it changes the first and the last.
func falseCalls(vk *VerifyingKey, call []byte) (calls []falseCall) {
	word := func(at int) *big.Int { return new(big.Int).SetBytes(call[at : at+32]) }
	with := func(at int, value *big.Int) []byte {
		changed := slices.Clone(call)
		value.FillBytes(changed[at : at+32])
		return changed
	}
	for i := range vk.public {
		if vk.public > 8 && i != 0 && i != vk.public-1 {
			continue
		}
		at := len(call) - 32*(vk.public-i)
		calls = append(calls, falseCall{fmt.Sprint("a changed signal ", i), with(at, new(big.Int).Xor(word(at), big.NewInt(1))), "ProofInvalid()"})
	}
	if vk.public > 0 {
		first, last := len(call)-32*vk.public, len(call)-32
		calls = append(calls,
			falseCall{"a signal at the modulus", with(first, fr.Modulus()), "PublicInputNotInField()"},
			falseCall{"a signal plus the modulus", with(last, new(big.Int).Add(word(last), fr.Modulus())), "PublicInputNotInField()"})
	}
	// The proof's first point is negated, so that it stays on the curve.
	y := 4 + 32
	if vk.system == PLONK {
		y += 3 * 32
	}
	return append(calls, falseCall{"a false proof", with(y, new(big.Int).Sub(bn254.ID.BaseField(), word(y))), "ProofInvalid()"})
}

// releasedFunctions are those of gnark's own contract, which callers have compiled against.
func releasedFunctions(vk *VerifyingKey) []string {
	v, ok := vk.verifier.(*groth16Verifier)
	if !ok {
		return []string{"Verify(bytes,uint256[])"}
	}
	proof, compressed, input := "uint256[8]", "uint256[4]", ""
	if v.committed() {
		proof, compressed = proof+",uint256[2],uint256[2]", compressed+",uint256[1],uint256"
	}
	if vk.public > 0 {
		input = fmt.Sprintf(",uint256[%d]", vk.public)
	}
	return []string{
		"compressProof(" + proof + ")", "verifyCompressedProof(" + compressed + input + ")", "verifyProof(" + proof + input + ")",
	}
}

// inEVM requires that the key's contract deploys, accepts the claim, and refuses every false call.
func inEVM(t *testing.T, vk *VerifyingKey, claim Claim) evmReport {
	t.Helper()
	calls := [][]byte{testkit.Must(vk.Calldata(claim.Proof, claim.Public))}
	spoiled := falseCalls(vk, calls[0])
	for _, call := range spoiled {
		calls = append(calls, call.data)
	}
	report := deploy(t, testkit.Must(vk.Solidity()), calls...)
	if !report.Calls[0].Accepted {
		t.Errorf("the true call is refused with %q", report.Calls[0].Output)
	}
	for i, call := range spoiled {
		got := report.Calls[1+i]
		if got.Accepted {
			t.Errorf("%s is accepted", call.name)
		} else if vk.system == Groth16 && got.Output != hex.EncodeToString(selector(call.revert)) {
			t.Errorf("%s reverts with %q, want %s", call.name, got.Output, call.revert)
		}
	}
	if want := releasedFunctions(vk); !slices.Equal(report.Functions, want) {
		t.Errorf("the functions are %q, want %q", report.Functions, want)
	}
	if vk.system == Groth16 && (!report.Compressed[0].Accepted || report.Compressed[1].Accepted) {
		t.Errorf("compressed, a true and a false call give %+v", report.Compressed)
	}
	return report
}

func TestASnarkJSProofInAnEVM(t *testing.T) {
	read := func(name string) []byte { return testkit.ReadShared(t, "formats", "groth16_snarkjs", name) }
	vk, claim, err := FromSnarkJS(SnarkJS{read("verification_key.json"), read("proof.json"), read("public.json")}, true)
	testkit.NoError(t, err)
	inEVM(t, vk, claim)
}

func TestAContractThatCannotFitIsRefused(t *testing.T) {
	for _, p := range tinyProofs()[:2] {
		vk := *p.key.VerifyingKey()
		v := *vk.verifier.(*groth16Verifier)
		limit := v.maxContractSignals()
		v.key.G1.K = slices.Concat(v.key.G1.K, make([]bn254.G1Affine, limit-vk.public))
		vk.verifier = &v
		testkit.Must(vk.Solidity())
		v.key.G1.K = append(v.key.G1.K, v.key.G1.Alpha)
		_, err := vk.Solidity()
		testkit.Fails(t, err, fmt.Sprint(limit+1, " public signals"), "24576 bytes", "plonk")
	}
}
