package keytrust

import (
	"errors"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/backendtest"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

var (
	onGroth16 = testkit.Must(backends.Targets.Named("groth16"))
	onPLONK   = testkit.Must(backends.Targets.Named("plonk"))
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
		system   backend.Target
		receipts []string
		warning  string
	}{
		"PLONK":                {plonk, onPLONK, nil, ""},
		"PLONK, unknown file":  {Report{Confirmed: true}, onPLONK, nil, "not a known public"},
		"PLONK, a receipt":     {plonk, onPLONK, []string{mine}, "had no part"},
		"her receipt":          {groth16, onGroth16, []string{mine}, ""},
		"no receipt":           {groth16, onGroth16, nil, "one party may have made every"},
		"no turns listed":      {plonk, onGroth16, nil, "one party may have made every"},
		"an absent receipt":    {groth16, onGroth16, []string{absent}, "had no part"},
		"one of two is absent": {groth16, onGroth16, []string{mine, absent}, "had no part"},
		"unknown file":         {unknown, onGroth16, []string{mine}, "not a known public"},
		"a ceremony of one":    {alone, onGroth16, []string{mine}, "development keys"},
		"unconfirmed":          {Unconfirmed(), onGroth16, []string{mine}, "not confirmed"},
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
	target := onGroth16.(backend.Ceremonial)
	circuit := testkit.Must(onGroth16.Compile(testkit.Must(backendtest.Source().IR("square")), backend.Options{Bits: true}))
	path := testkit.Shared(t, "formats", "ptau", "powersOfTau28_hez_final_08.ptau")
	powers := testkit.Must(target.LoadPowers(path, []backend.Circuit{circuit}))
	ceremony := testkit.Must(target.BeginCeremony(powers))
	testkit.Must(ceremony.Contribute("one name"))
	hers := Contributions(testkit.Must(ceremony.Contribute("another name")))[0].Receipt
	r := Derived(powers, ceremony, testkit.Must(powers.Keys(ceremony)))
	testkit.Fails(t, r.Grade(onGroth16, nil).RequireGreen(), "one party")
	testkit.NoError(t, r.Grade(onGroth16, testkit.Must(ParseReceipts(strings.ToUpper(hers)))).RequireGreen())
	for _, bad := range []string{hers[:16], hers + ",", hers + "zz"} {
		_, err := ParseReceipts(bad)
		testkit.Fails(t, err, "64 hexadecimal digits")
	}
}
