package audit

import (
	"encoding/hex"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
)

func storedLedger() string { return testkit.Root("unlearn", "testdata", "v1", "ledger") }

func refused(t *testing.T, err error, fragments ...string) {
	t.Helper()
	testkit.Fails(t, err, fragments...)
	if !errors.Is(err, verdict.ErrInvalid) {
		t.Errorf("%q is not a refusal", err)
	}
}

func TestEveryByteOfTheLedgerIsChecked(t *testing.T) {
	dir := t.TempDir()
	testkit.NoError(t, os.CopyFS(dir, os.DirFS(storedLedger())))
	audit := func() error { return Run(t.Context(), NewLedger(), dir, Demands{}, nil) }
	for _, file := range testkit.Must(os.ReadDir(dir)) {
		name := file.Name()
		data := testkit.Must(os.ReadFile(filepath.Join(dir, name)))
		for i := 0; i < len(data); i += 1 + len(data)/40 {
			testkit.Write(t, dir, name, slices.Concat(data[:i], []byte{data[i] ^ 1}, data[i+1:]))
			refused(t, audit())
		}
		testkit.Write(t, dir, name, append(slices.Clone(data), 0))
		refused(t, audit())
		testkit.NoError(t, os.Remove(filepath.Join(dir, name)))
		refused(t, audit(), "is missing")
		testkit.Write(t, dir, name, data)
	}
	testkit.NoError(t, audit())
	testkit.Write(t, dir, "model.txt", nil)
	refused(t, audit(), "no part of the ledger")
}

func TestDemandsBeyondTheLedgersOwnRules(t *testing.T) {
	l := NewLedger()
	refused(t, Run(t.Context(), l, storedLedger(), Demands{Confirmations: true}, nil), "countersigned by 1 of its 2")
	testkit.NoError(t, Run(t.Context(), NewLedger(), storedLedger(), Demands{Head: hex.EncodeToString(l.Hashes[2][:])}, nil))
	refused(t, Run(t.Context(), NewLedger(), storedLedger(), Demands{Head: "00"}, nil), "forked or rolled back")

	// At a host, the entry may only be late.
	server := httptest.NewServer(http.FileServer(http.Dir(storedLedger())))
	defer server.Close()
	err := Run(t.Context(), NewLedger(), server.URL, Demands{Head: "00"}, nil)
	testkit.Fails(t, err, "may lag")
	if errors.Is(err, verdict.ErrInvalid) {
		t.Errorf("%q is a refusal", err)
	}
}
