//go:build slow

package unlearn

import (
	"slices"
	"testing"

	"github.com/zkuc/zkuc/backends"
	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// realProject has keys from a generated powers-of-tau file and, for Groth16, a ceremony of two.
func realProject(t *testing.T, options gnark.Options) (*project, Trust) {
	t.Helper()
	// Without masks or text columns, the circuits are as small as a project's can be.
	const spec = "version: 1\nname: real\ndata: {features: [{name: u, range: [0, 1]}], " + testkit.Regression + "}\nmodel: {kind: linear}\n" +
		"training: {optimizer: msgd, batch: 2, learning_rate: 0.5, epochs: 1}\nmasks: [sample]\nprotocol: {block_rows: 2}"
	p := &project{TB: t, dir: t.TempDir(), spec: testkit.Must(models.ParseSpec("spec", []byte(spec)))}
	d := testkit.Must(prover.Compile(p.path("keys"), p.spec, testkit.Must(backends.Targets.System(int(options.System))), backend.Options{}))
	trust := Trust{PowersOfTau: testkit.Write(t, p.dir, "generated.ptau", testkit.Powers(testkit.Must(gnark.Compile(d.Members[0].IR, options)).Power(), 0).Bytes()), Cache: t.TempDir()}
	powers := testkit.Must(d.LoadPowers(trust.PowersOfTau))
	var ceremony backend.Ceremony
	if options.System == gnark.Groth16 {
		ceremony = testkit.Must(d.BeginCeremony(powers))
		testkit.Must(ceremony.Contribute("first"))
		testkit.Must(ceremony.Contribute("second"))
		trust.Transcript = testkit.Write(t, p.dir, "transcript", ceremony.Bytes())
	}
	testkit.NoError(t, d.Save())
	testkit.NoError(t, d.SaveKeys(testkit.Must(powers.Keys(ceremony))))
	p.trainer = testkit.Must(StartProject(p.path("trainer"), p.path("ledger"), p.path("keys")))
	t.Cleanup(p.close)
	return p, trust
}

func TestSlowRealKeysAreConfirmedOnBothSystems(t *testing.T) {
	for _, options := range []gnark.Options{{System: gnark.PLONK}, {}} {
		t.Run(options.System.String(), func(t *testing.T) {
			t.Parallel()
			p, trust := realProject(t, options)
			p.enrolGenerated(2)
			p.ask(0, "forget: [{rows: [1]}]")
			p.round()
			p.matchesPlainTraining()
			cacheOnly := AuditOptions{Trust: Trust{Cache: trust.Cache}}
			_, err := Audit(t.Context(), p.path("ledger"), cacheOnly)
			refused(t, err, "not confirmed")
			confirmed := testkit.Must(Audit(t.Context(), p.path("ledger"), AuditOptions{Trust: trust})).Keys
			cached := testkit.Must(Audit(t.Context(), p.path("ledger"), cacheOnly)).Keys
			if !confirmed.Confirmed || confirmed.Cached || !cached.Cached || cached.RestsOn != confirmed.RestsOn || len(cached.Contributions) != 2-2*int(options.System) {
				t.Errorf("got %+v, and then %+v", confirmed, cached)
			}

			if confirmed.Level != Amber || !slices.Equal(cached.Warnings, confirmed.Warnings) {
				t.Errorf("a file of unknown origin gives %+v, and then %+v", confirmed, cached)
			}

			// She pins the keys that the trainer derived on its own.
			o := p.newOwner()
			read := func(s *models.Spec) (*models.Data, error) { return s.NewData("rows", p.tables[0]), nil }
			testkit.Must(o.Join(t.Context(), p.genesisWith(func(*ledger.Genesis) {}), read, JoinOptions{Trust: cacheOnly.Trust}))
			record, _, err := o.loadKeyRecord()
			testkit.NoError(t, err)
			for _, member := range p.trainer.prover.(*prover.Prover).Keys.Members {
				key := testkit.Must(member.ProvingKey())
				testkit.NoError(t, key.Check())
				if record.Pins[member.Circuit] != pinOf(key) {
					t.Errorf("she pinned another %s key", member.Circuit)
				}
			}

			passed := p.genesisWith(func(g *ledger.Genesis) {
				g.Keys[1] = passedOff(testkit.Must(weakened(p).SetupDev()).VerifyingKey().Bytes(), keyed.Of(p.trainer.ledger).Key("train").Digest())
			})
			_, err = Audit(t.Context(), passed, cacheOnly)
			refused(t, err, "not confirmed")
			if options.System == gnark.PLONK { // the comparison is the same for Groth16, and takes far longer
				_, err = Audit(t.Context(), passed, AuditOptions{Trust: trust})
				refused(t, err, "train key does not follow")
			}
		})
	}
}

// The quick tests run these on the toy back end.
func TestSlowWithRealProofs(t *testing.T) {
	for name, test := range map[string]func(*testing.T, backend.Target){
		"flags":       aTrainerCannotChooseItsFlags,
		"federation":  aFalseGradientOrAMissingOwnerFailsTheAudit,
		"slices":      slicesStartFromTheLastCleanCheckpoint,
		"predictions": confirmationsPredictionsAndAStaticURL,
		"optimisers":  eachOptimiserUnlearnsBitForBit,
	} {
		t.Run(name, func(t *testing.T) { test(t, groth16) })
	}
}
