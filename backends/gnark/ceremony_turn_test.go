package gnark

import (
	"crypto/sha256"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	updates "github.com/consensys/gnark-crypto/ecc/bn254/mpcsetup"
	"github.com/consensys/gnark/backend/groth16/bn254/mpcsetup"

	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
)

// contributeKnown adds a well-formed turn with chosen secrets to a ceremony of one circuit with lookups.
func (c *Ceremony) contributeKnown(delta, sigma fr.Element) {
	previous := &c.turns[len(c.turns)-1].states[0]
	hash := sha256.New()
	testkit.Must(previous.WriteTo(hash))
	next := previous.clone()
	next.Challenge = hash.Sum(nil)
	g1, g2 := &next.Parameters.G1, &next.Parameters.G2
	next.Delta = updates.UpdateValues(&delta, next.Challenge, mpcsetup.DST_DELTA, &g1.Delta, &g2.Delta)
	updates.UpdateValues(delta.Inverse(&delta), nil, 0, g1.Z, g1.PKK)
	next.Sigmas[0] = updates.UpdateValues(&sigma, next.Challenge, mpcsetup.DST_SIGMA, g1.SigmaCKK[0], &g2.Sigma[0])
	c.turns = append(c.turns, turn{name: "chosen", states: []phase2{next}})
}

func TestATurnThatChangesNothingIsRefused(t *testing.T) {
	circuit := tinyProofs()[0].circuit
	powers := loadPowers(t, testkit.Powers(6, 0), circuit)
	after := func(delta, sigma fr.Element) *Ceremony {
		c := testkit.Must(BeginCeremony(powers, circuit))
		c.contributeKnown(field.Int(7), field.Int(11))
		c.contributeKnown(delta, sigma)
		return c
	}
	fresh, seven := field.Int(5), field.Int(7)
	testkit.Must(after(fresh, fresh).Finish(powers, circuit))
	for name, c := range map[string]*Ceremony{
		"nothing changed": after(field.Int(1), field.Int(1)),
		"delta kept":      after(field.Int(1), fresh),
		"sigma kept":      after(fresh, field.Int(1)),
		"delta negated":   after(field.Int(-1), fresh),
		"delta undone":    after(*seven.Inverse(&seven), fresh),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := c.Finish(powers, circuit)
			refused(t, "finishing", err)
			testkit.Fails(t, err, "contribution 2 adds no secret")
			_, err = c.Contribute("next")
			refused(t, "contributing", err)
		})
	}
}
