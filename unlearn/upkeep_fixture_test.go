package unlearn

import (
	"crypto/ed25519"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/unlearn/internal/certificate"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
)

// storedOrMade returns a fixture's folder, which it first makes if it is missing and that is asked for.
func storedOrMade(name string, build func() *project) string {
	dir := filepath.Join("testdata", name)
	if _, err := os.Stat(dir); err != nil && os.Getenv("ZKUC_WRITE_FIXTURES") != "" {
		build().storeFixture(dir)
	}
	return dir
}

func TestKeylessStoredCustodiansAndCertificatesStillWork(t *testing.T) {
	c := openCompany(t, storedOrMade("custodian", func() *project {
		c := newCompany(t, custodianSpec(""), 3)
		testkit.Write(t, c.dir, "erased.certificate", c.forget(1))
		c.runRound()
		testkit.Must(c.Amend(amended(custodianSpec(""), "msgd", "sgd")))
		testkit.Write(t, c.dir, "waiting.certificate", c.forget(2, "u"))
		return c.project
	}))
	c.runRound()
	c.judges(certificate.Erased, c.read("erased.certificate"), c.read("waiting.certificate"))
	c.judges(certificate.Pending, c.forget(3))
}

func TestStoredKeyringsAndRecoveryKeysStillWork(t *testing.T) {
	p := &project{TB: t, dir: t.TempDir()}
	testkit.NoError(t, os.CopyFS(p.dir, os.DirFS(storedOrMade("rekey", func() *project {
		p := newKeylessProject(t, basicSpec, 1)
		testkit.Write(t, p.dir, "recovery.key", p.nameRecoveryKey(p.owners[0]))
		testkit.Write(t, p.dir, "rotation", testkit.Must(p.owners[0].Rotate(t.Context())))
		return p
	}))))
	p.open(1)
	p.record(p.read("rotation"), nil)
	testkit.Must(p.trainer.Accept(testkit.Must(testkit.Must(p.draft("forget: [{rows: [1]}]")).Sign())))
	testkit.Must(p.owners[0].Recover(t.Context(), p.read("recovery.key")))
}

// FuzzCertificates signs what it is given as a certificate's body.
func FuzzCertificates(f *testing.F) {
	c := openCompany(f, filepath.Join("testdata", "custodian"))
	const header = len("zkuc certificate\n") + 4 + 32
	stored := [][]byte{c.read("erased.certificate"), c.read("waiting.certificate")}
	audited := c.auditFor(stored...)
	for _, file := range stored {
		f.Add(file[header+4 : len(file)-ed25519.SignatureSize])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		file := slices.Concat(stored[0][:header], domain.Number(len(body)), body, make([]byte, ed25519.SignatureSize))
		r, err := audited.CheckCertificate(ledger.Sign(c.signingKey(), "zkuc/certificate/1", c.ledger.Project, file))
		if r == nil && !strings.Contains(err.Error(), "was not told") {
			t.Fatalf("a signed certificate has no state: %v", err)
		}
	})
}
