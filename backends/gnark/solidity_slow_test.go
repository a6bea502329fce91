//go:build slow

package gnark

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"

	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/ir"
)

// wide has that many public signals, and a range check. The first is 0, so that the modulus would pass for it.
func wide(signals int) *ir.Witness {
	b := frontend.New("wide")
	inputs := ir.Inputs{"x": field.Ints(0)}
	b.Output("y", b.Secret("x", frontend.Fixed(6, 0)).Div(b.Const(3), 0))
	for i := range signals - 1 {
		name := fmt.Sprint("signal", i)
		b.Public(name, frontend.Field())
		inputs[name] = field.Ints(int64(i))
	}
	return testkit.Must(testkit.Must(b.Compile()).Run(inputs))
}

func wideInEVM(t *testing.T, o Options, signals int) evmReport {
	t.Helper()
	p := prove(wide(signals), o)
	report := inEVM(t, p.key.VerifyingKey(), Claim{p.proof, p.witness.Public()})
	t.Logf("%s, %d signals: %d bytes, %d gas", o.name(), signals, report.Bytes, report.Calls[0].Gas)
	return report
}

func TestSlowGroth16ContractsFitAnEVMUpToTheirLimit(t *testing.T) {
	testkit.NodeModules(t)
	for i, o := range everyOption[:2] {
		limit := tinyProofs()[i].key.verifying.verifier.(*groth16Verifier).maxContractSignals()
		some, p := wideInEVM(t, o, 135), prove(wide(limit), o)
		vk := p.key.VerifyingKey()
		most := deploy(t, testkit.Must(vk.Solidity()), testkit.Must(vk.Calldata(p.proof, p.witness.Public())))
		t.Logf("%s, %d signals: %d bytes, %d gas", o.name(), limit, most.Bytes, most.Calls[0].Gas)
		if !most.Calls[0].Accepted {
			t.Errorf("%s: the true call with %d signals is refused", o.name(), limit)
		}
		if each := (most.Bytes - some.Bytes) / (limit - 135); each > signalBytes {
			t.Errorf("%s: a signal takes %d bytes, want %d", o.name(), each, signalBytes)
		}
		if spare := maxContractBytes - most.Bytes; spare > 8*signalBytes {
			t.Errorf("%s: the limit of %d signals leaves %d bytes unused", o.name(), limit, spare)
		}
	}
}

func TestSlowPLONKContractsInAnEVMDoNotGrow(t *testing.T) {
	testkit.NodeModules(t)
	const fixedBytes = 8600 // with one signal, and room for longer constants in the key
	if report := wideInEVM(t, Options{System: PLONK}, 1000); report.Bytes > fixedBytes {
		t.Errorf("the contract has %d bytes, want at most %d", report.Bytes, fixedBytes)
	}
}

// The frontend makes neither kind of key, so the true signals are folded into the key's constant point.
func TestSlowContractsInAnEVMWithoutSignalsOrWithAPointAtInfinity(t *testing.T) {
	p := tinyProofs()[1]
	vk := *p.key.VerifyingKey()
	v := *vk.verifier.(*groth16Verifier)
	constant := v.key.G1.K[0]
	for i, signal := range p.witness.Public() {
		constant.Add(&constant, new(bn254.G1Affine).ScalarMultiplication(&v.key.G1.K[1+i], signal.BigInt(new(big.Int))))
	}
	v.key.G1.K = []bn254.G1Affine{constant}
	vk.verifier, vk.public = &v, 0
	inEVM(t, &vk, Claim{Proof: p.proof})

	// Another tool's key has such a point for a signal that no constraint reads.
	v.key.G1.K, vk.public = []bn254.G1Affine{constant, {}}, 1
	call := testkit.Must(vk.Calldata(p.proof, field.Ints(7)))
	if got := deploy(t, testkit.Must(vk.Solidity()), call).Calls[0]; !got.Accepted {
		t.Errorf("with a point at infinity, the true call is refused with %q", got.Output)
	}
}
