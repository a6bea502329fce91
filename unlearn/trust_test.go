package unlearn

import (
	"bytes"
	"testing"

	"github.com/zkuc/zkuc/backends/gnark"
	"github.com/zkuc/zkuc/internal/ledger"
	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/workdir"
	"github.com/zkuc/zkuc/models"
)

// genesisWith publishes a changed copy of the project's genesis, and returns that ledger's folder.
func (p *project) genesisWith(change func(*ledger.Genesis)) string {
	g, l, dir := *p.trainer.ledger.Genesis, new(ledger.Ledger), p.TempDir()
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
func weakened(p *project) *workdir.Dir {
	spec := testkit.Must(models.ParseSpec("spec", bytes.Replace([]byte(p.spec.Text()), []byte("rate: 0.5"), []byte("rate: 0.25"), 1)))
	return testkit.Must(workdir.Build("", spec, workdir.ProjectSettings(p.trainer.ledger.Genesis.Options))).Member("train")
}

func TestALedgersOwnWordForItsKeysCountsForNothing(t *testing.T) {
	t.Parallel()
	p := newProject(t, basicSpec)
	unmarked := p.genesisWith(func(g *ledger.Genesis) {
		for i, key := range g.Keys {
			g.Keys[i] = passedOff(key, testkit.Must(gnark.ParseVerifyingKey(key)).Digest())
		}
	})
	report, err := Audit(t.Context(), unmarked, AuditOptions{Trust: Trust{Cache: t.TempDir()}})
	if refused(t, err, "not confirmed"); report.Keys.Development {
		t.Error("the mark was not cleared, so the test shows nothing")
	}
	swapped := p.genesisWith(func(g *ledger.Genesis) { g.Keys[1] = testkit.Must(weakened(p).Gnark.SetupDev()).VerifyingKey().Bytes() })
	_, err = Audit(t.Context(), swapped, AuditOptions{Trust: Trust{PowersOfTau: "unread", AllowDevKeys: true}})
	refused(t, err, "train key is for another circuit")
}
