package toy

import (
	"bytes"
	"crypto/rand"
	"crypto/sha512"
	"fmt"

	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
)

// PublicPowers starts a file that the toy takes for a public ceremony's, so that its keys are green.
// Any other file serves as an unknown powers-of-tau file.
const PublicPowers = "public toy powers"

const maxFileBytes = 1 << 20

type verifyingKey struct {
	statement
	development bool
	// origin tells one set-up from another.
	origin [64]byte
}

func (k *verifyingKey) describe(c *codec.Codec) {
	c.Header("toy verifying key", 1)
	c.Fixed(k.statement[:])
	c.Bool(&k.development)
	c.Fixed(k.origin[:])
}

// ParseVerifyingKey reads the toy's keys alone.
func (Target) ParseVerifyingKey(data []byte) (backend.VerifyingKey, error) {
	k := new(verifyingKey)
	if err := codec.Decode(data, k.describe); err != nil {
		return nil, err
	}
	return k, nil
}

func (*verifyingKey) System() int         { return Number }
func (k *verifyingKey) Development() bool { return k.development }
func (*verifyingKey) Degenerate() bool    { return false }
func (k *verifyingKey) Bytes() []byte     { return codec.Encode(k.describe) }

func (k *verifyingKey) VerifyAll(claims []backend.Claim) (int, error) {
	for i, claim := range claims {
		if err := k.Verify(claim.Body, claim.Public); err != nil {
			return i, err
		}
	}
	return -1, nil
}

type provingKey struct {
	backend.Prover
	verifying verifyingKey
}

func (k *provingKey) describe(c *codec.Codec) {
	c.Header("toy proving key", 1)
	k.verifying.describe(c)
}

func (k *provingKey) VerifyingKey() backend.VerifyingKey { return &k.verifying }
func (k *provingKey) Bytes() []byte                      { return codec.Seal(codec.Encode(k.describe)) }

// Check holds, since the key has nothing beside its verifying key.
func (*provingKey) Check() error { return nil }

func (c *circuit) SetupDev() (backend.ProvingKey, error) {
	k := &provingKey{Prover: c, verifying: verifyingKey{statement: c.statement, development: true}}
	_, err := rand.Read(k.verifying.origin[:])
	return k, err
}

func (*circuit) MaxProvingKeyBytes() int64 { return maxFileBytes }

func (c *circuit) ParseProvingKey(data []byte) (backend.ProvingKey, error) {
	data, err := codec.Unseal(data)
	if err != nil {
		return nil, err
	}
	k := &provingKey{Prover: c}
	if err := codec.Decode(data, k.describe); err != nil {
		return nil, err
	}
	if k.verifying.statement != c.statement {
		return nil, fmt.Errorf("is a key of circuit %.8x, not of this circuit; run the set-up again", k.verifying.Digest())
	}
	return k, nil
}

type powers struct {
	content  []byte
	circuits []backend.Circuit
}

// LoadPowers takes any small file.
func (Target) LoadPowers(path string, circuits []backend.Circuit) (backend.Powers, error) {
	content, err := files.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return powers{content: content, circuits: circuits}, nil
}

func (p powers) Hash() [64]byte { return sha512.Sum512(p.content) }

func (p powers) PublicName() string {
	if bytes.HasPrefix(p.content, []byte(PublicPowers)) {
		return "toy.ptau"
	}
	return ""
}

func (p powers) Keys(backend.Ceremony) (keys []backend.ProvingKey, err error) {
	for _, c := range p.circuits {
		verifying := verifyingKey{statement: c.Digest(), origin: p.Hash()}
		keys = append(keys, &provingKey{Prover: c.(*circuit), verifying: verifying})
	}
	return keys, nil
}
