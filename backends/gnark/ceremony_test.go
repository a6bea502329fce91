package gnark

import (
	"bytes"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

func loadPowers(t testing.TB, p *testkit.PowersOfTau, circuits ...*Circuit) *PowersOfTau {
	t.Helper()
	return testkit.Must(LoadPowersOfTau(testkit.Write(t, t.TempDir(), "generated.ptau", p.Bytes()), circuits...))
}

// hold passes the transcript from party to party as bytes.
func hold(powers *PowersOfTau, parties int, circuits ...*Circuit) (c *Ceremony, receipts []Contribution) {
	c = testkit.Must(BeginCeremony(powers, circuits...))
	for i := range parties {
		c = testkit.Must(ParseCeremony(c.Bytes()))
		receipts = append(receipts, testkit.Must(c.Contribute(string(rune('A'+i)))))
	}
	return testkit.Must(ParseCeremony(c.Bytes())), receipts
}

func provesForReal(t *testing.T, key *ProvingKey, w *ir.Witness) {
	t.Helper()
	vk := testkit.Must(ParseVerifyingKey(key.VerifyingKey().Bytes()))
	proof := testkit.Must(testkit.Must(key.circuit.ParseProvingKey(key.Bytes())).Prove(w))
	testkit.NoError(t, vk.Verify(proof, w.Public()))
	refused(t, "another output", vk.Verify(proof, testkit.Bumped(w.Public(), 0)))
	if vk.Development() {
		t.Error("the key is marked as a development key")
	}
}

func TestKeysFromTheRealHermezFile(t *testing.T) {
	path := testkit.Shared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau")
	for _, p := range tinyProofs() {
		powers := testkit.Must(LoadPowersOfTau(path, p.circuit))
		if powers.PublicName() != "powersOfTau28_hez_final_08.ptau" {
			t.Errorf("the file is recognised as %q", powers.PublicName())
		}
		if p.circuit.options.System == PLONK {
			provesForReal(t, testkit.Must(p.circuit.Setup(powers)), p.witness)
			continue
		}
		c, _ := hold(powers, 2, p.circuit)
		provesForReal(t, testkit.Must(c.Finish(powers, p.circuit))[0], p.witness)
	}
}

func TestACeremonyForTwoCircuits(t *testing.T) {
	lookups, bits := tinyProofs()[0], tinyProofs()[1]
	circuits := []*Circuit{lookups.circuit, bits.circuit}
	powers := loadPowers(t, testkit.Powers(6, 0), circuits...)
	c, receipts := hold(powers, 3, circuits...)
	if !slices.Equal(c.Contributions(), receipts) || powers.PublicName() != "" {
		t.Errorf("the contributors hold %v, and the transcript has %v", receipts, c.Contributions())
	}
	keys := testkit.Must(c.Finish(powers, circuits...))
	provesForReal(t, keys[0], lookups.witness)
	provesForReal(t, keys[1], bits.witness)
	if !bytes.Equal(keys[0].Bytes(), testkit.Must(c.Finish(powers, circuits...))[0].Bytes()) {
		t.Error("finishing twice gives two keys")
	}
	stored := testkit.Must(ParseCeremony(testkit.Fixture(t, "v1/ceremony", c.Bytes())))
	provesForReal(t, testkit.Must(stored.Finish(powers, circuits...))[0], lookups.witness)

	other, _ := hold(powers, 1, circuits...)
	if !testkit.Must(other.Finish(powers, circuits...))[0].VerifyingKey().Development() {
		t.Error("one party's key is not marked as a development key")
	}
	for name, tamper := range map[string]func(c *Ceremony){
		"a changed base":           func(c *Ceremony) { g := &c.turns[3].states[0].Parameters.G1; g.Z[1] = g.Z[2] },
		"a changed commitment key": func(c *Ceremony) { k := c.turns[3].states[0].Parameters.G1.SigmaCKK[0]; k[0] = k[1] },
		"a dropped turn":           func(c *Ceremony) { c.turns = slices.Delete(c.turns, 2, 3) },
		"a turn from elsewhere":    func(c *Ceremony) { c.turns[3] = other.turns[1] },
		"a chosen starting point":  func(c *Ceremony) { c.turns = c.turns[1:] },
		"no turn":                  func(c *Ceremony) { c.turns = c.turns[:1] },
		"swapped circuits":         func(c *Ceremony) { slices.Reverse(c.turns[2].states) },
	} {
		tampered := testkit.Must(ParseCeremony(c.Bytes()))
		tamper(tampered)
		_, err := tampered.Finish(powers, circuits...)
		refused(t, name, err)
	}
	_, err := c.Finish(loadPowers(t, testkit.Powers(6, 1), circuits...), circuits...)
	refused(t, "another file", err)
	_, err = c.Finish(powers, bits.circuit, lookups.circuit)
	refused(t, "other circuits", err)
}

func FuzzCeremony(f *testing.F) {
	circuit := tinyProofs()[0].circuit
	c, _ := hold(loadPowers(f, testkit.Powers(6, 0), circuit), 1, circuit)
	f.Add(c.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := ParseCeremony(data); err == nil && c.verifyTurns() == nil && len(c.Contributions()) != len(c.turns)-1 {
			t.Fatal("a turn is not listed")
		}
	})
}
