package ptau_test

import (
	"errors"
	"math/big"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bn254"
	"github.com/consensys/gnark-crypto/ecc/bn254/fp"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr"

	"github.com/zkuc/zkuc/backends/internal/msm"
	"github.com/zkuc/zkuc/backends/internal/ptau"
	"github.com/zkuc/zkuc/internal/field"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func unprepared(f *ptau.File) *ptau.File {
	p := testkit.PowersOfTau{Power: f.Power, Tau: f.Tau, Tau2: f.Tau2, AlphaTau: f.AlphaTau, BetaTau: f.BetaTau, Beta2: f.Beta2}
	return testkit.Must(read(p.Bytes(), f.Power))
}

func TestTheTransformGivesTheRealFilesBases(t *testing.T) {
	stored := testkit.Must(read(testkit.ReadShared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau"), 5))
	f := unprepared(stored)
	for n := 1; n <= 32; n *= 2 {
		if !slices.Equal(f.TauSeries.Basis(n), stored.Lagrange[n-1:2*n-1]) ||
			!slices.Equal(f.Tau2Series.Basis(n), stored.Lagrange2[n-1:2*n-1]) ||
			!slices.Equal(f.AlphaSeries.Basis(n), stored.AlphaLagrange[n-1:2*n-1]) ||
			!slices.Equal(f.BetaSeries.Basis(n), stored.BetaLagrange[n-1:2*n-1]) {
			t.Errorf("the bases of a domain of %d differ", n)
		}
	}
}

func TestAFewPolynomialsHaveTheSameValuesWithoutABasis(t *testing.T) {
	f := testkit.Must(read(testkit.PreparedPowers(4, 0).Bytes(), 4))
	few := [][]msm.Product{{{Point: 15, Scalar: field.Int(-3)}, {Point: 2, Scalar: field.Random()}}, nil}
	if !slices.Equal(unprepared(f).BetaSeries.Evaluate(16, few), f.BetaSeries.Evaluate(16, few)) {
		t.Error("the values differ")
	}
}

func TestAFalseLagrangeSectionIsRefused(t *testing.T) {
	honest, other := testkit.PreparedPowers(3, 0), testkit.PreparedPowers(3, 1)
	testkit.Must(read(honest.Bytes(), 2))
	for name, tamper := range map[string]func(*testkit.PreparedPowersOfTau){
		"swapped points":   func(p *testkit.PreparedPowersOfTau) { p.Lagrange[8], p.Lagrange[9] = p.Lagrange[9], p.Lagrange[8] },
		"a small domain":   func(p *testkit.PreparedPowersOfTau) { p.Lagrange[1] = p.Lagrange[2] },
		"the last domain":  func(p *testkit.PreparedPowersOfTau) { p.Lagrange[30] = p.Lagrange[29] },
		"a point in G2":    func(p *testkit.PreparedPowersOfTau) { p.Lagrange2[14] = p.Lagrange2[13] },
		"another alpha":    func(p *testkit.PreparedPowersOfTau) { p.AlphaLagrange = other.AlphaLagrange },
		"alpha for beta":   func(p *testkit.PreparedPowersOfTau) { p.BetaLagrange = p.AlphaLagrange },
		"a point of beta":  func(p *testkit.PreparedPowersOfTau) { p.BetaLagrange[7].SetInfinity() },
		"another tau's G2": func(p *testkit.PreparedPowersOfTau) { p.Lagrange2 = other.Lagrange2 },
	} {
		p := testkit.PreparedPowers(3, 0)
		tamper(p)
		if _, err := read(p.Bytes(), 2); !errors.Is(err, verdict.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// times works outside the subgroup, where gnark-crypto's multiplication does not.
func times(p bn254.G2Jac, scalar *big.Int) (out bn254.G2Jac) {
	for bit := scalar.BitLen() - 1; bit >= 0; bit-- {
		out.DoubleAssign()
		if scalar.Bit(bit) == 1 {
			out.AddAssign(&p)
		}
	}
	return out
}

func TestAPointOfSmallOrderIsRefused(t *testing.T) {
	cofactor := new(big.Int).Lsh(fp.Modulus(), 1)
	cofactor.Sub(cofactor, fr.Modulus())
	least := big.NewInt(2)
	for new(big.Int).Mod(cofactor, least).Sign() != 0 {
		least.Add(least, big.NewInt(1))
	}
	if least.Int64() != 10069 {
		t.Fatalf("the cofactor's least prime is %s", least)
	}
	var anywhere bn254.G2Jac
	onCurve := bn254.MapToCurve2(&bn254.E2{A0: fp.NewElement(5)})
	small := times(times(*anywhere.FromAffine(&onCurve), fr.Modulus()), cofactor.Div(cofactor, least))
	if zero := times(small, least); small.Z.IsZero() || !zero.Z.IsZero() {
		t.Fatal("the point does not have that order")
	}
	honest := testkit.PreparedPowers(8, 0)
	testkit.Must(read(honest.Bytes(), 2))
	for _, point := range []*bn254.G2Affine{&honest.Tau2[200], &honest.Lagrange2[510], &honest.Beta2} {
		kept := *point
		point.Add(point, new(bn254.G2Affine).FromJacobian(&small))
		_, err := read(honest.Bytes(), 2)
		testkit.Fails(t, err, "outside the subgroup")
		*point = kept
	}
}
