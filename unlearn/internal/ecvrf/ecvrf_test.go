package ecvrf_test

import (
	"encoding/hex"
	"encoding/json"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/ecvrf"
)

func TestTheVectorsOfRFC9381(t *testing.T) {
	var file struct {
		Vectors []struct{ SK, PK, Alpha, Pi, Beta string }
	}
	testkit.NoError(t, json.Unmarshal(testkit.ReadShared(t, "formats", "ecvrf", "rfc9381_edwards25519_sha512_tai.json"), &file))
	for _, v := range file.Vectors[:3] {
		secret, alpha := [32]byte(testkit.Must(hex.DecodeString(v.SK))), testkit.Must(hex.DecodeString(v.Alpha))
		key, proof := ecvrf.PublicKey(secret), ecvrf.Prove(secret, alpha)
		beta := testkit.Must(ecvrf.Verify(key, alpha, proof))
		if hex.EncodeToString(key[:]) != v.PK || hex.EncodeToString(proof[:]) != v.Pi || hex.EncodeToString(beta[:]) != v.Beta {
			t.Errorf("key %s: got the proof %x and the output %x", v.PK, proof, beta)
		}
	}
}

func TestChangedProofsAndWeakKeysAreRefused(t *testing.T) {
	secret := [32]byte{1}
	key, proof := ecvrf.PublicKey(secret), ecvrf.Prove(secret, []byte("input"))
	_, err := ecvrf.Verify(key, []byte("other"), proof)
	testkit.Fails(t, err, "does not hold")
	for i := range proof {
		changed := proof
		changed[i] ^= 0x40
		_, err := ecvrf.Verify(key, []byte("input"), changed)
		testkit.Fails(t, err)
	}
	// The identity, a point of order 4, and the identity with its sign bit set.
	for _, weak := range [][32]byte{{1}, {}, {0: 1, 31: 0x80}} {
		if ecvrf.ValidKey(weak) {
			t.Errorf("the key %x is accepted", weak)
		}
	}
}
