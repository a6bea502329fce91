package gnark

import (
	"bytes"
	"strings"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestAKeyThatAnyoneCanForgeUnderIsADevelopmentKey(t *testing.T) {
	unmarked := func(key *ProvingKey) *VerifyingKey {
		k := testkit.Must(ParseVerifyingKey(key.VerifyingKey().Bytes()))
		k.development = false
		if k.Development() {
			t.Fatal("a sound key without the mark counts as a development key")
		}
		return k
	}
	var keys []*VerifyingKey
	for _, weaken := range []func(*groth16Verifier){
		func(v *groth16Verifier) { v.key.G2.Delta = v.key.G2.Gamma },
		func(v *groth16Verifier) { v.key.G2.Delta.Neg(&v.key.G2.Gamma) },
		func(v *groth16Verifier) { v.key.G2.Delta = v.key.G2.Beta },
		func(v *groth16Verifier) { v.key.G2.Gamma.Neg(&v.key.G2.Beta) },
		func(v *groth16Verifier) { v.key.CommitmentKeys[0].GSigmaNeg.Neg(&v.key.CommitmentKeys[0].G) },
	} {
		k := unmarked(tinyProofs()[0].key)
		weaken(k.verifier.(*groth16Verifier))
		keys = append(keys, k)
	}
	plonk := unmarked(tinyProofs()[2].key)
	_, _, _, plonk.verifier.(*plonkVerifier).key.Kzg.G2[1] = bn254.Generators()
	for i, k := range append(keys, plonk) {
		stored := testkit.Must(ParseVerifyingKey(k.Bytes()))
		if !stored.Development() || !strings.Contains(testkit.Must(stored.Solidity()), "anyone can forge") {
			t.Errorf("weak key %d passes for a real one", i)
		}
		if !bytes.Equal(stored.Bytes(), k.Bytes()) {
			t.Errorf("weak key %d is written otherwise than it was read", i)
		}
	}
}
