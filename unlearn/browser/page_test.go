//go:build slow

package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/base64"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zkuc/zkuc/internal/testkit"
)

// scenario is a visit, and what must come of it.
type scenario struct {
	visit
	// linked is the address that the page's own link fills in.
	linked      string
	tone, title string
	says        []string
}

func scenarios(p projects, host, onDisk string) []scenario {
	const unread, failed = "The ledger could not be read", "The ledger failed the check"
	whole := p.path("whole.certificate")
	return []scenario{{
		visit:  visit{Name: "honest", Page: host + "/check.html?ledger=" + url.QueryEscape(host+"/honest")},
		linked: host + "/honest",
		tone:   "good", title: "The ledger passed", says: []string{hostileProject, "Enrolment is open", "cannot show"},
	}, {
		visit: visit{Name: "erased", Page: onDisk, Address: host + "/honest/", Certificate: whole},
		tone:  "good", title: "Erased",
		says: []string{"gone since round 2", hostileID, hostileColumn + "\t" + hostileValue + "\tforgotten", "second copy"},
	}, {
		visit: visit{Name: "keyboard", Keyboard: true, Files: p.files("honest"), Certificate: p.path("age.certificate")},
		tone:  "good", title: "Erased", says: []string{"age\t32\tforgotten", "basic\tkept"},
	}, {
		visit: visit{Name: "pending", Folder: p.path("pending"), Certificate: whole},
		tone:  "warn", title: "Pending", says: []string{"in round 2, by", "age\t48\tto be forgotten"},
	}, {
		visit: visit{Name: "broken", Address: host + "/cheat", Certificate: whole},
		tone:  "bad", title: "Broken", says: []string{"that round does not show it", "your evidence"},
	}, {
		visit: visit{Name: "another project", Address: host + "/pending", Certificate: p.path("other.certificate")},
		tone:  "bad", title: "This certificate is not valid", says: []string{"belongs to another project"},
	}, {
		visit: visit{Name: "changed in a folder", Folder: p.path("changed"), Certificate: whole},
		tone:  "bad", title: failed, says: []string{"000002.entry: does not carry the trainer's signature", "was not checked"},
	}, {
		visit: visit{Name: "changed at a host", Address: host + "/changed"},
		tone:  "unknown", title: unread, says: []string{"000002.entry", "lacks the trainer's signature"},
	}, {
		visit: visit{Name: "a file left out", Files: p.files("honest")[1:]},
		tone:  "bad", title: failed, says: []string{"000000.entry: is missing"},
	}, {
		visit: visit{Name: "stray", Folder: p.path("stray")},
		tone:  "bad", title: failed, says: []string{`"old": is no part of the ledger`},
	}, {
		visit: visit{Name: "no ledger", Files: []string{whole}},
		tone:  "unknown", title: unread, says: []string{"holds no ledger"},
	}, {
		visit: visit{Name: "no CORS", Page: onDisk, Address: host + "/closed/honest"},
		tone:  "unknown", title: unread, says: []string{"neither a pass nor a failure", "Access-Control-Allow-Origin"},
	}, {
		visit: visit{Name: "redirect", Address: host + "/moved"},
		tone:  "unknown", title: unread, says: []string{"redirects"},
	}, {
		visit: visit{Name: "password", Address: strings.Replace(host, "//", "//ann:secret@", 1) + "/honest"},
		tone:  "unknown", title: unread, says: []string{"address with a password"},
	}, {
		visit: visit{Name: "version 1", Address: host + "/keyed"},
		tone:  "warn", title: "Not confirmed", says: []string{"development keys"},
	}, {
		visit: visit{Name: "stopped", Address: host + "/silent", Stop: true},
		says:  []string{"Stopped"},
	}, {
		visit: visit{Name: "empty"},
		says:  []string{"Enter the ledger's address"},
	}}
}

func TestSlowThePage(t *testing.T) {
	page := filepath.Join(t.TempDir(), "check.html")
	testkit.NoError(t, writePage(t.Context(), page))
	t.Run("links no prover", func(t *testing.T) { linksNoProver(t, page) })
	t.Run("in Chromium", func(t *testing.T) {
		reader, p := newReader(t), newProjects(t)
		host := newHost(t, page, p)
		all := scenarios(p, host, "file://"+page)
		var visits []visit
		for i := range all {
			all[i].Page = cmp.Or(all[i].Page, host+"/check.html")
			visits = append(visits, all[i].visit)
		}
		for i, seen := range reader.makes(t, visits) {
			t.Run(all[i].Name, func(t *testing.T) {
				t.Logf("%.1f s", seen.Seconds)
				all[i].checkWords(t, seen)
				all[i].checkConduct(t, seen)
			})
		}
	})
}

func (s scenario) checkWords(t *testing.T, seen sight) {
	if seen.Tone != s.tone || !strings.HasPrefix(seen.Title, s.title) {
		t.Errorf("the verdict is %q: %s", seen.Tone, seen.Text)
	}
	lastHeard := seen.Heard[len(seen.Heard)-1]
	for _, words := range s.says {
		if !strings.Contains(cmp.Or(seen.Text, lastHeard), words) {
			t.Errorf("it lacks %q: %s%q", words, seen.Text, seen.Heard)
		}
	}
	if s.title != "" && (!strings.HasPrefix(lastHeard, seen.Title) || seen.Focus != seen.Title) {
		t.Errorf("a screen reader hears %q, and the focus is on %q", seen.Heard, seen.Focus)
	}
	if s.tone == "good" && !slices.Contains(seen.Heard, "Checked 3 of 4 entries.") {
		t.Errorf("the progress was %q", seen.Heard)
	}
}

func (s scenario) checkConduct(t *testing.T, seen sight) {
	if len(seen.Errors) > 0 || seen.Overflows {
		t.Errorf("errors: %q; wider than a phone: %t", seen.Errors, seen.Overflows)
	}
	own := strings.Fields("div h2 h3 p section dl dt dd ul li details summary table caption thead tbody tr th td")
	for _, tag := range seen.Tags {
		if !slices.Contains(own, tag) {
			t.Errorf("some text became the element %s", tag)
		}
	}
	address, fetched := strings.TrimSuffix(cmp.Or(s.Address, s.linked), "/"), 0
	for _, request := range seen.Requests {
		switch {
		case address != "" && strings.HasPrefix(request, "GET "+address+"/"):
			fetched++
		case request != "GET "+s.Page && !strings.HasPrefix(request, "GET blob:"):
			t.Errorf("it asked for %s", request)
		}
	}
	if address != "" && s.tone == "good" && fetched == 0 {
		t.Error("the worker's requests went unseen")
	}
}

// A Go program holds the name of every function in it, for its stack traces.
func linksNoProver(t *testing.T, page string) {
	_, packed, _ := strings.Cut(string(testkit.Must(os.ReadFile(page))), `type="application/gzip">`)
	packed, _, _ = strings.Cut(packed, "<")
	unpacked := testkit.Must(gzip.NewReader(base64.NewDecoder(base64.StdEncoding, strings.NewReader(packed))))
	wasm := testkit.Must(io.ReadAll(unpacked))
	for _, wanted := range []string{"keyed.(*Scheme).CheckRound", "keyless.(*Scheme).CheckRound", "sumcheck.Verify", "certificate.Check"} {
		if !bytes.Contains(wasm, []byte(wanted)) {
			t.Errorf("it lacks %s", wanted)
		}
	}
	for _, unwanted := range []string{
		"riverqueue", "jackc", "filippo.io/age", "gofrs/flock", "xuri/", "parquet-go", "table/parquet", "table/workbook", "net/http.",
		"keyed/prover", "gnark.(*ProvingKey).Prove", "bn254.Prove", "gnark.Compile", "keyless/prover", "sumcheck.Prove",
	} {
		if at := bytes.Index(wasm, []byte(unwanted)); at >= 0 {
			t.Errorf("it links %q", wasm[max(at-80, 0):at+len(unwanted)+40])
		}
	}
}
