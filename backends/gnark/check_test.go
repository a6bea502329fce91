package gnark

import (
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/internal/testkit"
)

func TestCheckFindsAChangedPoint(t *testing.T) {
	for _, p := range tinyProofs() {
		testkit.NoError(t, p.key.Check())
	}
	_, _, g1, g2 := bn254.Generators()
	// The map gives a point of the curve whose cofactor is not cleared.
	outside := bn254.MapToCurve2(&g2.X)
	copyOf := func(p proved) *ProvingKey { return testkit.Must(p.circuit.ParseProvingKey(p.key.Bytes())) }
	for name, change := range map[string]func(p *groth16Prover){
		"alpha":                func(p *groth16Prover) { p.key.Alpha = g1 },
		"beta in G1":           func(p *groth16Prover) { p.key.Beta1 = g1 },
		"beta in both groups":  func(p *groth16Prover) { p.key.Beta1, p.key.Beta2 = g1, g2 },
		"delta in G1":          func(p *groth16Prover) { p.key.Delta1 = g1 },
		"delta in both groups": func(p *groth16Prover) { p.key.Delta1, p.key.Delta2 = g1, g2 },
		"B in G1":              func(p *groth16Prover) { p.key.B1.Bases[1] = g1 },
		"B outside G2":         func(p *groth16Prover) { p.key.B2.Bases[1] = outside },
		"a commitment base":    func(p *groth16Prover) { p.commit.Bases[0] = g1 },
		"no mask": func(p *groth16Prover) {
			last := len(p.commit.Bases) - 1
			p.commit.Bases[last], p.knowledge.Bases[last] = bn254.G1Affine{}, bn254.G1Affine{}
		},
	} {
		key := copyOf(tinyProofs()[0])
		change(key.prover.(*groth16Prover))
		refused(t, name, key.Check())
	}
	for name, change := range map[string]func(*plonkProver, *plonkVerifier){
		"the last power":  func(p *plonkProver, _ *plonkVerifier) { p.powers[len(p.powers)-1] = g1 },
		"a Lagrange base": func(p *plonkProver, _ *plonkVerifier) { p.lagrange[len(p.lagrange)-1] = g1 },
		"a selector":      func(_ *plonkProver, v *plonkVerifier) { v.key.Qm = g1 },
	} {
		key := copyOf(tinyProofs()[2])
		change(key.prover.(*plonkProver), key.verifying.verifier.(*plonkVerifier))
		refused(t, name, key.Check())
	}
}
