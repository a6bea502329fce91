package gnark

import (
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/pedersen"
	updates "github.com/consensys/gnark-crypto/ecc/bn254/mpcsetup"

	"github.com/zkuc/zkuc/backends/internal/gates"
	"github.com/zkuc/zkuc/backends/internal/groth16"
	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/internal/codec"
)

const (
	// Groth16's second phase needs no random beacon, so a constant stands in for gnark's.
	beacon       = "zkuc ceremony 1"
	beaconDomain = "Groth16 MPC Setup - Phase2"
)

// keys returns those of gnark's Phase2.Seal for a verified transcript's first and last states.
// Whoever only verifies has no use for the prover's lists, so they wait for their first use.
func (o origin) keys(first, last phase2) (prover, verifier, error) {
	factors := updates.BeaconContributions(last.hash(), []byte(beaconDomain), []byte(beacon), 1+len(last.Sigmas))
	sealed := last.withSecrets(factors)
	g1, g2 := &sealed.Parameters.G1, &sealed.Parameters.G2
	key := groth16.Key{
		Alpha: o.file.AlphaTau[0], Beta1: o.file.BetaTau[0], Beta2: o.file.Beta2, Delta1: g1.Delta, Delta2: g2.Delta,
	}
	_, _, _, generator := bn254.Generators()
	commitment := pedersen.VerifyingKey{G: generator}
	if o.Challenge != 0 {
		commitment.GSigmaNeg.Neg(&g2.Sigma[0])
	}
	v, err := o.verifier(&key, o.k(o.verifierWires()), generator, commitment)
	return deferredProver(sync.OnceValue(func() prover {
		sealed.scaleLists(factors)
		return o.proverOf(key, &first, &sealed)
	})), v, err
}

// proverOf adds the lists to a key's single points.
func (o origin) proverOf(key groth16.Key, first, sealed *phase2) *groth16Prover {
	all, k := make([]int, o.Wires), make([]bn254.G1Affine, o.Wires)
	for w := range all {
		all[w] = w
	}
	for i, w := range o.proverWires() {
		k[w] = sealed.Parameters.G1.PKK[i]
	}
	b := o.columns(groth16.MatrixB, all)
	key.A = msm.NewG1(o.file.TauSeries.Evaluate(o.domain, o.columns(groth16.MatrixA, all)))
	key.B1, key.B2 = msm.NewG1(o.file.TauSeries.Evaluate(o.domain, b)), msm.NewG2(o.file.Tau2Series.Evaluate(o.domain, b))
	key.K, key.H = msm.NewG1(k), msm.NewG1(sealed.Parameters.G1.Z)
	p := o.prover()
	p.key = key
	if o.Challenge != 0 {
		// Sigma starts as 1, so the first state holds the commitment's own bases.
		p.commit, p.knowledge = msm.NewG1(first.Parameters.G1.SigmaCKK[0]), msm.NewG1(sealed.Parameters.G1.SigmaCKK[0])
	}
	return p
}

// deferredProver is computed when it is first used.
type deferredProver func() prover

func (d deferredProver) describe(c *codec.Codec) { d().describe(c) }

func (d deferredProver) fits(v verifier) bool { return d().fits(v) }

func (d deferredProver) prove(solution *gates.Solution, v verifier) ([]byte, error) {
	return d().prove(solution, v)
}
