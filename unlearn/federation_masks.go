package unlearn

import (
	"crypto/ecdh"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// pairwiseMask sums, over the other owners, a stream that she shares with each. The owner with
// the lower key adds it and the other subtracts it.
//
// A stream depends on both owners' identities, so two of hers never cancel each other, even if one
// owner copied another's exchange key. It depends on the letter too, so the coordinator cannot
// single one owner out with weights of her own.
func (o *Owner) pairwiseMask(party int, m *letter, n int) ([]field.Element, error) {
	l, mask := o.ledger, make([]field.Element, n)
	seen := domain.Hash("zkuc/letter/2", codec.Encode(m.describer(l)))
	for at, other := range l.Owners {
		if at == party {
			continue
		}
		shared, err := exchangeWith(o.exchangeKey(), other.Enrolment)
		if err != nil {
			return nil, err
		}
		low, high := l.Owners[min(at, party)], l.Owners[max(at, party)]
		seed := domain.Hash("zkuc/pairwise-seed/2", l.Project[:], shared[:], seen[:],
			low.Owner[:], low.Exchange[:], high.Owner[:], high.Exchange[:])
		for i := range mask {
			v := domain.Element("zkuc/pairwise-mask/2", seed[:], domain.Number(i))
			if at < party {
				v.Neg(&v)
			}
			mask[i].Add(&mask[i], &v)
		}
	}
	return mask, nil
}

func exchangeWith(secret *ecdh.PrivateKey, e *ledger.Enrolment) ([32]byte, error) {
	public, _ := ecdh.X25519().NewPublicKey(e.Exchange[:]) // fails only on length
	shared, err := secret.ECDH(public)
	if err != nil {
		return [32]byte{}, verdict.Refusef("owner %.8x has an exchange key of small order, so her masks would hide nothing; "+
			"no federation can include her", e.Owner)
	}
	return [32]byte(shared), nil
}

// checkExchangeKey refuses an enrolment whose exchange key has small order, or is in effect that of
// another owner on the ledger. Only a federation uses these keys, so other projects accept any.
func checkExchangeKey(l *ledger.Ledger, e *ledger.Enrolment) error {
	if !l.Spec.Protocol.Federated {
		return nil
	}
	own, err := exchangeFingerprint(e)
	if err != nil {
		return err
	}
	for _, other := range l.Owners {
		theirs, err := exchangeFingerprint(other.Enrolment)
		if err == nil && theirs == own && other.Owner != e.Owner {
			return errSameExchangeKey(other.Owner, e.Owner)
		}
	}
	return nil
}

// checkExchangeKeys is checkExchangeKey for every owner. It is no rule of the ledger, on which such
// keys harm privacy alone, so each role applies it before it relies on the masks.
func checkExchangeKeys(l *ledger.Ledger) error {
	if !l.Spec.Protocol.Federated {
		return nil
	}
	holders := map[[32]byte]eddsa.PublicKey{}
	for _, o := range l.Owners {
		fingerprint, err := exchangeFingerprint(o.Enrolment)
		if err != nil {
			return err
		}
		if holder, taken := holders[fingerprint]; taken {
			return errSameExchangeKey(holder, o.Owner)
		}
		holders[fingerprint] = o.Owner
	}
	return nil
}

// exchangeFingerprint is equal for two keys exactly if they give everyone the same shared secret.
// X25519 reduces the encoding and clears the cofactor, and is one-to-one on what is left.
func exchangeFingerprint(e *ledger.Enrolment) ([32]byte, error) {
	scalar := domain.Hash("zkuc/exchange-fingerprint/1")
	fixed, _ := ecdh.X25519().NewPrivateKey(scalar[:]) // fails only on length
	return exchangeWith(fixed, e)
}

func errSameExchangeKey(a, b eddsa.PublicKey) error {
	return verdict.Refusef("owners %.8x and %.8x have the same exchange key, so one copied the other's to unmask a third; "+
		"no federation can include both", a, b)
}
