package unlearn

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/backend"
	"github.com/zkuc/zkuc/internal/backend/keytrust"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/testkit/synthetic"
	"github.com/zkuc/zkuc/models"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/keyed"
	"github.com/zkuc/zkuc/unlearn/internal/keyed/prover"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// genesisWith publishes a changed copy of the project's genesis, and returns that ledger's folder.
func (p *project) genesisWith(change func(*ledger.Genesis)) string {
	g, l, dir := *p.trainer.ledger.Genesis, audit.NewLedger(), p.TempDir()
	g.Keys = append([][]byte{}, g.Keys...)
	change(&g)
	entry := l.Next(p.trainer.signingKey(), ledger.Body{Genesis: &g})
	testkit.NoError(p, l.Append(entry))
	testkit.Write(p, dir, ledger.EntryName(0), entry)
	testkit.Write(p, dir, ledger.HeadName, l.Head(p.trainer.signingKey()))
	return dir
}

// passedOff gives a key another circuit's digest, and clears its development mark.
func passedOff(key []byte, digest [32]byte) []byte {
	own := testkit.Must(gnark.ParseVerifyingKey(key)).Digest()
	return bytes.Replace(key, append(own[:], 1), append(digest[:], 0), 1)
}

// weakened is the train circuit of a spec that differs in its learning rate.
func weakened(p *project) backend.KeyedCircuit {
	spec := testkit.Must(models.ParseSpec("spec", bytes.Replace([]byte(p.spec.Text()), []byte("rate: 0.5"), []byte("rate: 0.25"), 1)))
	return testkit.Must(testkit.Must(prover.Compile("", spec, keyed.Of(p.trainer.ledger).Target, backend.Options{})).Member("train").Keyed())
}

func TestALedgersOwnWordForItsKeysCountsForNothing(t *testing.T) {
	t.Parallel()
	p := newRealProject(t, basicSpec)
	unmarked := p.genesisWith(func(g *ledger.Genesis) {
		for i, key := range g.Keys {
			g.Keys[i] = passedOff(key, testkit.Must(gnark.ParseVerifyingKey(key)).Digest())
		}
	})
	report, err := Audit(t.Context(), unmarked, AuditOptions{Trust: Trust{Cache: t.TempDir()}})
	if refused(t, err, "not confirmed"); report.Keys.Development {
		t.Error("the mark was not cleared, so the test shows nothing")
	}
	swapped := p.genesisWith(func(g *ledger.Genesis) { g.Keys[1] = testkit.Must(weakened(p).SetupDev()).VerifyingKey().Bytes() })
	_, err = Audit(t.Context(), swapped, AuditOptions{Trust: Trust{PowersOfTau: "unread", AllowDevKeys: true}})
	refused(t, err, "train key is for another circuit")
}

var (
	herReceipt   = strings.Repeat("a1", 32)
	otherReceipt = strings.Repeat("b2", 32)
)

// cacheOfVersion1 returns a cache that confirms a ledger's keys, in the layout that has no level and no pins.
func cacheOfVersion1(t *testing.T, l *ledger.Ledger, publicFile string) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Write(t, dir, filepath.Base(Trust{}.cacheFile(l)), fmt.Appendf(nil, `{
  "version": 1, "confirmed": true, "development": false, "cached": false, "powers_of_tau": "00", "public_file": %q,
  "contributions": [{"name": "first", "receipt": %q}, {"name": "second", "receipt": %q}],
  "rests_on": "keys derived again"
}`, publicFile, otherReceipt, herReceipt))
	return dir
}

func TestACachedConfirmationIsGradedEachTime(t *testing.T) {
	t.Parallel()
	location := filepath.Join("testdata", "v1-federation", "ledger")
	l := loadLedger(t, location)
	public, unknown := cacheOfVersion1(t, l, "ppot_0080_15.ptau"), cacheOfVersion1(t, l, "")
	green := Trust{Cache: public, Contributions: herReceipt, Strict: true}
	if r := testkit.Must(Audit(t.Context(), location, AuditOptions{Trust: green})).Keys; r.Level != Green || !r.Cached {
		t.Errorf("got %+v", r)
	}
	for warning, trust := range map[string]Trust{
		"not a known public": {Cache: unknown, Contributions: herReceipt},
		"one party may have": {Cache: public},
		"had no part":        {Cache: public, Contributions: herReceipt + "," + strings.Repeat("c3", 32)},
		"development keys":   {AllowDevKeys: true, Contributions: herReceipt},
	} {
		if r := testkit.Must(Audit(t.Context(), location, AuditOptions{Trust: trust})).Keys; r.Level != Amber {
			t.Errorf("%s: got %+v", warning, r)
		}
		trust.Strict = true
		_, err := Audit(t.Context(), location, AuditOptions{Trust: trust})
		refused(t, err, warning)
	}
}

func TestAnOwnersFolderRemembersWhatSheEstablished(t *testing.T) {
	t.Parallel()
	location := filepath.Join("testdata", "v1-federation", "ledger")
	l := loadLedger(t, location)
	o := testkit.Must(NewOwner(t.TempDir()))
	defer o.Close()
	join := func(location string, trust Trust) error {
		read := func(s *models.Spec) (*models.Data, error) { return s.NewData("rows", synthetic.Rows(s, 1, 0)), nil }
		_, err := o.Join(t.Context(), location, read, JoinOptions{Trust: trust})
		return err
	}
	expect := func(when string, level keytrust.Level) {
		if r := testkit.Must(o.Keys()); r.Level != level || (level == Amber) != (len(r.Warnings) > 0) {
			t.Errorf("%s: got %+v", when, r)
		}
	}
	expect("without a record", Amber)
	testkit.NoError(t, join(location, devTrust))
	expect("on development keys", Amber)
	testkit.NoError(t, join(location, Trust{Cache: cacheOfVersion1(t, l, "ppot_0080_15.ptau"), Contributions: herReceipt}))
	expect("on confirmed keys", Green)
	testkit.NoError(t, join(location, devTrust))
	expect("after joining again without the cache", Green)

	record := testkit.Fixture(t, "v1-federation/keys.json", testkit.Must(os.ReadFile(o.path(keyRecordFile))))
	testkit.Write(t, o.dir, keyRecordFile, record)
	expect("from a record of version 1", Green)
	testkit.Write(t, o.dir, keyRecordFile, record[:20])
	_, err := o.Keys()
	testkit.Fails(t, err, keyRecordFile, "damaged")
}
