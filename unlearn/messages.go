package unlearn

import (
	"cmp"
	"crypto/ed25519"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
)

// ownerSign replaces the last 64 bytes of an encoding with an owner's signature on the rest.
func ownerSign(secret eddsa.Secret, data []byte) []byte {
	n := len(data) - len(eddsa.Signature{})
	signature := secret.Sign(domain.Element("zkuc/owner-message/1", data[:n]))
	return append(data[:n], signature[:]...)
}

func ownerSigned(key eddsa.PublicKey, data []byte) bool {
	n := len(data) - len(eddsa.Signature{})
	return key.Verify(domain.Element("zkuc/owner-message/1", data[:n]), eddsa.Signature(data[n:]))
}

// signatureSpace ends a message that ownerSign or ledger.Sign then signs.
func signatureSpace(c *codec.Codec) { c.Fixed(make([]byte, ed25519.SignatureSize)) }

const endorsedPackageVersion = 2

// enrolmentPackage is what an owner sends to join. In federation it has no states.
type enrolmentPackage struct {
	ledger.Enrolment
	Recipient string
	States    []scheme.State
}

func (p *enrolmentPackage) describer(l *ledger.Ledger) func(*codec.Codec) {
	return func(c *codec.Codec) {
		version := formatVersion
		if p.Endorsement != nil {
			version = endorsedPackageVersion
		}
		c.Versioned("enrolment", &version, endorsedPackageVersion)
		l.DescribeProject(c)
		p.Describe(c)
		if version == endorsedPackageVersion {
			p.Endorsement = cmp.Or(p.Endorsement, new(ledger.Endorsement))
			c.Fixed(p.Endorsement[:])
		}
		c.String(&p.Recipient)
		codec.List(c, &p.States, func(s *scheme.State) { l.Scheme.DescribeState(c, s) })
		signatureSpace(c)
	}
}

func confirmationDescriber(l *ledger.Ledger, m *ledger.Confirmation) func(*codec.Codec) {
	return func(c *codec.Codec) {
		envelope(c, "confirmation", l)
		m.Describe(c)
	}
}
