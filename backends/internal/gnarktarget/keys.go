package gnarktarget

import (
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/ir"
)

type provingKey struct{ *gnark.ProvingKey }

func adoptKey(key *gnark.ProvingKey, err error) (backend.ProvingKey, error) {
	if err != nil {
		return nil, err
	}
	return provingKey{key}, nil
}

func (k provingKey) VerifyingKey() backend.VerifyingKey {
	return verifyingKey{VerifyingKey: k.ProvingKey.VerifyingKey()}
}

func (k provingKey) Prove(witness *ir.Witness) ([]byte, error) {
	proof, err := k.ProvingKey.Prove(witness)
	return proof.Body, err
}

type verifyingKey struct {
	*gnark.VerifyingKey
	foreign bool // zkuc did not make the key
}

func (shared) ParseVerifyingKey(data []byte) (backend.VerifyingKey, error) {
	key, err := gnark.ParseVerifyingKey(data)
	if err != nil {
		return nil, err
	}
	return verifyingKey{VerifyingKey: key}, nil
}

func (k verifyingKey) System() int { return int(k.VerifyingKey.System()) }

func (k verifyingKey) proof(body []byte) gnark.Proof {
	return gnark.Proof{Digest: k.Digest(), Body: body}
}

func (k verifyingKey) Verify(body []byte, public []ir.Element) error {
	return k.VerifyingKey.Verify(k.proof(body), public)
}

func (k verifyingKey) VerifyAll(claims []backend.Claim) (int, error) {
	own := make([]gnark.Claim, len(claims))
	for i, claim := range claims {
		own[i] = gnark.Claim{Proof: k.proof(claim.Body), Public: claim.Public}
	}
	return k.VerifyingKey.VerifyAll(own)
}
