package keyless

import (
	"testing"

	"github.com/zkuc/zkuc/backends/sumcheck"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/ir"
	"github.com/zkuc/zkuc/unlearn/internal/eddsa"
)

func TestConsentNeedsZerosOrASignature(t *testing.T) {
	owner, blinders := eddsa.Secret{1}, []field.Element{field.Random(), field.Random()}
	slot := func(first, second int64) Slot {
		s := Slot{Context: [32]byte{2}, Message: [32]byte{3}, Owner: owner.Public()}
		for i, v := range []int64{first, second} {
			s.Commitments = append(s.Commitments, sumcheck.Commit(ir.Vector{Small: []int64{v}}, blinders[i]).Commitment)
		}
		return s
	}
	zeros, masks, cancelling := slot(0, 0), slot(0, 1), slot(1, -1)
	holds := func(s Slot, p Consent) bool { return s.Holds(&p) }
	good := masks.ProveSigned(owner.SignSchnorr(masks.Message))
	if !holds(zeros, zeros.ProveZero(blinders, [32]byte{4})) || !holds(masks, good) {
		t.Fatal("an honest proof fails")
	}
	elsewhere := masks
	elsewhere.Context[0]++
	for name, accepted := range map[string]bool{
		"a mask as zeros":        holds(masks, masks.ProveZero(blinders, [32]byte{4})),
		"masks that add up to 0": holds(cancelling, cancelling.ProveZero(blinders, [32]byte{4})),
		"another's signature":    holds(masks, masks.ProveSigned(eddsa.Secret{9}.SignSchnorr(masks.Message))),
		"another message":        holds(masks, masks.ProveSigned(owner.SignSchnorr([32]byte{9}))),
		"another place":          holds(elsewhere, good),
		"nothing":                holds(masks, Consent{}),
	} {
		if accepted {
			t.Errorf("%s is accepted", name)
		}
	}
	for i, change := range []func(*Consent){
		func(p *Consent) { p.R = eddsa.DummyR([32]byte{5}) },
		func(p *Consent) { p.ZeroChallenge[0]++ },
		func(p *Consent) { p.SignedChallenge[0]++ },
		func(p *Consent) {
			p.ZeroChallenge[0], p.SignedChallenge[0] = ^p.ZeroChallenge[0], ^p.SignedChallenge[0]
		},
		func(p *Consent) { p.ZeroResponse = field.Random() },
		func(p *Consent) { p.SignedResponse = eddsa.RandomResponse() },
	} {
		p := good
		change(&p)
		if masks.Holds(&p) {
			t.Errorf("change %d is accepted", i)
		}
	}
}
