package keytrust

import (
	"errors"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/frontend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func TestGreenNeedsAPublicFileAndOnGroth16ANamedReceipt(t *testing.T) {
	mine, theirs, absent := strings.Repeat("a", 64), strings.Repeat("b", 64), strings.Repeat("c", 64)
	turns := []Contribution{{Name: "first", Receipt: theirs, Named: true}, {Name: "second", Receipt: mine}}
	plonk := Report{Confirmed: true, PublicFile: "public.ptau"}
	groth16 := Report{Level: Green, Confirmed: true, PublicFile: "public.ptau", Contributions: turns}
	unknown, alone := groth16, groth16
	unknown.PublicFile, alone.Development = "", true
	for name, c := range map[string]struct {
		report   Report
		system   gnark.System
		receipts []string
		warning  string
	}{
		"PLONK":                {plonk, gnark.PLONK, nil, ""},
		"PLONK, unknown file":  {Report{Confirmed: true}, gnark.PLONK, nil, "not a known public"},
		"PLONK, a receipt":     {plonk, gnark.PLONK, []string{mine}, "had no part"},
		"her receipt":          {groth16, gnark.Groth16, []string{mine}, ""},
		"no receipt":           {groth16, gnark.Groth16, nil, "one party may have made every"},
		"no turns listed":      {plonk, gnark.Groth16, nil, "one party may have made every"},
		"an absent receipt":    {groth16, gnark.Groth16, []string{absent}, "had no part"},
		"one of two is absent": {groth16, gnark.Groth16, []string{mine, absent}, "had no part"},
		"unknown file":         {unknown, gnark.Groth16, []string{mine}, "not a known public"},
		"a ceremony of one":    {alone, gnark.Groth16, []string{mine}, "development keys"},
		"unconfirmed":          {Unconfirmed(), gnark.Groth16, []string{mine}, "not confirmed"},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.report.Grade(c.system, c.receipts)
			err := r.RequireGreen()
			if c.warning == "" {
				testkit.NoError(t, err)
				return
			}
			testkit.Fails(t, err, c.warning)
			if r.Level != Amber || !errors.Is(err, verdict.ErrInvalid) {
				t.Errorf("got %+v and %v", r, err)
			}
		})
	}
}

func TestOnePartyTwiceOnTheRealFileIsGreenOnlyForHer(t *testing.T) {
	b := frontend.New("square")
	x := b.Secret("x", frontend.Unsigned(3))
	b.Output("y", x.Mul(x))
	circuit := testkit.Must(gnark.Compile(testkit.Must(b.Compile()), gnark.Options{Bits: true}))
	path := testkit.Shared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau")
	powers := testkit.Must(gnark.LoadPowersOfTau(path, circuit))
	ceremony := testkit.Must(gnark.BeginCeremony(powers, circuit))
	testkit.Must(ceremony.Contribute("one name"))
	hers := Contributions(testkit.Must(ceremony.Contribute("another name")))[0].Receipt
	r := Derived(powers, ceremony, testkit.Must(ceremony.Finish(powers, circuit)))
	testkit.Fails(t, r.Grade(gnark.Groth16, nil).RequireGreen(), "one party")
	testkit.NoError(t, r.Grade(gnark.Groth16, testkit.Must(ParseReceipts(strings.ToUpper(hers)))).RequireGreen())
	for _, bad := range []string{hers[:16], hers + ",", hers + "zz"} {
		_, err := ParseReceipts(bad)
		testkit.Fails(t, err, "64 hexadecimal digits")
	}
}
