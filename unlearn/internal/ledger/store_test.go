package ledger_test

import (
	"context"
	"crypto/ed25519"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
	"github.com/zkuc/zkuc/internal/verdict"
	"github.com/zkuc/zkuc/unlearn/internal/audit"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/ledger"
	"github.com/zkuc/zkuc/unlearn/internal/ledger/storage"
)

const loginPage = "<!doctype html><title>ledger.Sign in</title>"

// published is a ledger's files by name.
type published map[string][]byte

// storedLedger has six entries.
func storedLedger() published {
	dir, p := testkit.Root("unlearn", "testdata", "v1", "ledger"), published{}
	for _, file := range testkit.Must(os.ReadDir(dir)) {
		p[file.Name()] = testkit.Must(os.ReadFile(filepath.Join(dir, file.Name())))
	}
	return p
}

// ownLedger is a genesis under a key that the test holds, and its head.
func ownLedger(t *testing.T) (published, *ledger.Ledger, ed25519.PrivateKey) {
	t.Helper()
	key, l := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), audit.NewLedger()
	body := testkit.Must(audit.NewLedger().ParseEntry(storedLedger()[ledger.EntryName(0)])).Body
	copy(body.Genesis.SigningKey[:], key.Public().(ed25519.PublicKey))
	genesis := l.Next(key, body)
	testkit.NoError(t, l.Append(genesis))
	return published{ledger.EntryName(0): genesis, ledger.HeadName: l.Head(key)}, l, key
}

// staleHead signs a head for the stored ledger's first entries.
func staleHead(t *testing.T, entries int) []byte {
	t.Helper()
	l, p := audit.NewLedger(), storedLedger()
	for i := range entries {
		testkit.NoError(t, l.Append(p[ledger.EntryName(i)]))
	}
	keyFile := testkit.Must(os.ReadFile(testkit.Root("unlearn", "testdata", "v1", "trainer", "trainer.key")))
	secret := keyFile[len("zkuc trainer key\n")+4:][:32]
	seed := domain.Hash("zkuc/signing-key/1", secret)
	return l.Head(ed25519.NewKeyFromSeed(seed[:]))
}

// loadWithoutPauses is Load, with as many tries and no wait between them.
func loadWithoutPauses(ctx context.Context, location string) (*ledger.Ledger, error) {
	l := audit.NewLedger()
	if !ledger.IsURL(location) {
		return l, l.Load(ctx, location, nil)
	}
	host := testkit.Must(storage.NewHost(location))
	clear(host.Pauses)
	return l, host.Read(ctx, l.Rules(), nil)
}

// fault answers a file's nth request, counted from 1, or returns false to have the file served.
type fault func(w http.ResponseWriter, r *http.Request, name string, n int) bool

func (p published) serve(t *testing.T, faulty fault) string {
	t.Helper()
	var mutex sync.Mutex
	asked := map[string]int{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mutex.Lock()
		defer mutex.Unlock()
		name := path.Base(r.URL.Path)
		asked[name]++
		switch {
		case faulty != nil && faulty(w, r, name, asked[name]):
		case p[name] == nil:
			http.NotFound(w, r)
		default:
			_, _ = w.Write(p[name])
		}
	}))
	t.Cleanup(server.Close)
	return server.URL + "/ledger"
}

func (p published) save(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range p {
		testkit.Write(t, dir, name, data)
	}
	return dir
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

func body(data []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(data) }
}

// always has the handler answer for one file, and once only at the first request.
func always(file string, handler http.HandlerFunc) fault { return atFirst(1<<30, file, handler) }
func once(file string, handler http.HandlerFunc) fault   { return atFirst(1, file, handler) }

func atFirst(times int, file string, handler http.HandlerFunc) fault {
	return func(w http.ResponseWriter, r *http.Request, name string, n int) bool {
		faulty := name == file && n <= times
		if faulty {
			handler(w, r)
		}
		return faulty
	}
}

// wrongAnswers are what a host may send in place of a file.
func wrongAnswers(file []byte) map[string]http.HandlerFunc {
	changed := slices.Clone(file)
	changed[len(changed)-1] ^= 1
	return map[string]http.HandlerFunc{
		"403": status(403), "404": status(404), "429": status(429), "500": status(500), "503": status(503),
		"a login page": body([]byte(loginPage)), "nothing": body(nil), "half": body(file[:len(file)/2]),
		"a changed byte": body(changed), "another entry": body(storedLedger()[ledger.EntryName(1)]),
		"a broken connection": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", strconv.Itoa(len(file)))
			_, _ = w.Write(file[:len(file)/2])
		},
	}
}

func unreadable(t *testing.T, err error, fragments ...string) {
	t.Helper()
	testkit.Fails(t, err, fragments...)
	if errors.Is(err, verdict.ErrInvalid) {
		t.Errorf("a fault of the host is held against the trainer: %v", err)
	}
}

func convicts(t *testing.T, err error, fragments ...string) {
	t.Helper()
	testkit.Fails(t, err, fragments...)
	if !errors.Is(err, verdict.ErrInvalid) {
		t.Errorf("got no verdict: %v", err)
	}
}

func readsWhole(t *testing.T, location string) {
	t.Helper()
	l, err := loadWithoutPauses(t.Context(), location)
	if err != nil || len(l.Hashes) != 6 {
		t.Errorf("got %d entries of 6, and %v", len(l.Hashes), err)
	}
}

func TestAHostsFaultIsRetriedAndIsNeverAVerdict(t *testing.T) {
	p := storedLedger()
	for _, file := range []string{ledger.HeadName, ledger.EntryName(0), ledger.EntryName(5)} {
		for name, answer := range wrongAnswers(p[file]) {
			t.Run(file+"/"+name, func(t *testing.T) {
				readsWhole(t, p.serve(t, once(file, answer)))
				_, err := loadWithoutPauses(t.Context(), p.serve(t, always(file, answer)))
				unreadable(t, err, file, "says nothing about the trainer")
			})
		}
	}
}

func TestEntriesBeyondAStaleHeadAreRead(t *testing.T) {
	p := storedLedger()
	p[ledger.HeadName] = staleHead(t, 3)
	readsWhole(t, p.save(t))
	for name, end := range map[string]http.HandlerFunc{
		"401": status(401), "403": status(403), "404": status(404), "410": status(410),
		"an index page": body([]byte(loginPage)), "nothing": body(nil),
		"a redirect loop": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path, http.StatusFound) },
	} {
		t.Run(name, func(t *testing.T) { readsWhole(t, p.serve(t, always(ledger.EntryName(6), end))) })
	}
	// These answers leave it open whether the ledger goes on.
	last := ledger.EntryName(5)
	for _, name := range []string{"429", "503", "half", "a changed byte", "a broken connection"} {
		t.Run(name, func(t *testing.T) {
			answer := wrongAnswers(p[last])[name]
			readsWhole(t, p.serve(t, once(last, answer)))
			_, err := loadWithoutPauses(t.Context(), p.serve(t, always(last, answer)))
			unreadable(t, err, last)
		})
	}
}

func TestCachesAreAskedToRevalidate(t *testing.T) {
	readsWhole(t, storedLedger().serve(t, func(_ http.ResponseWriter, r *http.Request, name string, _ int) bool {
		if r.Header.Get("Cache-Control") != "no-cache" {
			t.Errorf("%s may come from a stale cache", name)
		}
		return false
	}))
}

func TestAnAddressWithoutALedgerIsNoVerdict(t *testing.T) {
	everything := func(w http.ResponseWriter, r *http.Request, _ string, _ int) bool {
		body([]byte(loginPage))(w, r)
		return true
	}
	for _, address := range []string{published{}.serve(t, nil), published{}.serve(t, everything)} {
		_, err := loadWithoutPauses(t.Context(), address)
		unreadable(t, err, "holds no ledger")
	}
}

func TestTwoProjectsMixedInACacheAreNoVerdict(t *testing.T) {
	other, _, _ := ownLedger(t)
	for name, data := range other {
		p := storedLedger()
		p[name] = data
		_, err := loadWithoutPauses(t.Context(), p.serve(t, nil))
		unreadable(t, err)
	}
}

func TestWhatTheTrainerSignedConvictsItAnywhere(t *testing.T) {
	p, l, key := ownLedger(t)
	enrolment := testkit.Must(audit.NewLedger().ParseEntry(storedLedger()[ledger.EntryName(1)])).Body
	forkedEntry := ledger.Entry{Index: 1, Previous: ledger.Hash{1}, Body: enrolment}
	forkedHead := ledger.Head{Entries: 1, Last: ledger.Hash{1}}
	for want, cheat := range map[string]published{
		"its owner's signature": {ledger.EntryName(1): l.Next(key, enrolment)},
		"does not follow":       {ledger.EntryName(1): ledger.Sign(key, ledger.EntryTag, l.Project, forkedEntry.Bytes())},
		"too many":              {ledger.EntryName(1): ledger.Sign(key, ledger.EntryTag, l.Project, append(l.Next(key, enrolment), 0))},
		"signed head":           {ledger.HeadName: ledger.Sign(key, ledger.HeadTag, l.Project, forkedHead.Bytes())},
	} {
		for name, data := range p {
			if cheat[name] == nil {
				cheat[name] = data
			}
		}
		for _, location := range []string{cheat.save(t), cheat.serve(t, nil)} {
			convicts(t, audit.NewLedger().Load(t.Context(), location, nil), want)
		}
	}
}

func TestErrorsShowNoSecretOfTheAddress(t *testing.T) {
	p := storedLedger()
	hangUp := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	for _, answer := range []http.HandlerFunc{status(503), hangUp, body([]byte(loginPage))} {
		address := strings.Replace(p.serve(t, always(ledger.EntryName(2), answer)), "://", "://user:hunter2@", 1) + "?token=hunter2"
		_, err := loadWithoutPauses(t.Context(), address)
		unreadable(t, err, ledger.EntryName(2))
		if strings.Contains(err.Error(), "hunter2") {
			t.Error(err)
		}
	}
}

func TestAnInterruptedLoadIsNoVerdict(t *testing.T) {
	p := storedLedger()
	for _, location := range []string{p.save(t), p.serve(t, nil)} {
		ctx, cancel := context.WithCancel(t.Context())
		err := (audit.NewLedger()).Load(ctx, location, func(int, int) { cancel() })
		cancel()
		if !errors.Is(err, context.Canceled) || errors.Is(err, verdict.ErrInvalid) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAFileManagersFilesArePassedOver(t *testing.T) {
	p := storedLedger()
	for _, name := range []string{"desktop.ini", "Thumbs.db", ".DS_Store", "@eaDir/head"} {
		p[name] = []byte("x")
	}
	readsWhole(t, p.save(t))
	p[ledger.EntryName(7)] = p[ledger.EntryName(5)]
	_, err := loadWithoutPauses(t.Context(), p.save(t))
	convicts(t, err, "no part of the ledger")
}

// publishing publishes the last entry just after a reader has found that the ledger ends before it.
type publishing struct {
	storage.Rules
	publish func()
}

func (p publishing) SignedHead(data []byte) bool {
	p.publish()
	return p.Rules.SignedHead(data)
}

func TestAnEntryPublishedDuringAnAuditIsNoStray(t *testing.T) {
	p, last := storedLedger(), ledger.EntryName(5)
	entry := p[last]
	delete(p, last)
	p[ledger.HeadName] = staleHead(t, 5)
	dir := p.save(t)
	reader := publishing{audit.NewLedger().Rules(), func() { testkit.Write(t, dir, last, entry) }}
	testkit.NoError(t, storage.Read(t.Context(), dir, reader, nil))
}
