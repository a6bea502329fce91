//go:build slow

package main

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

var ledgerFile = regexp.MustCompile(`^/[a-z/]+/(head|\d{6}\.entry)$`)

// newHost serves the page and the ledgers, and objects to any request that is not a bare GET for one of their files.
// Below /closed there is no header for CORS, /moved redirects, and /silent never answers.
func newHost(t *testing.T, page string, p projects) string {
	t.Helper()
	ledgers := http.FileServer(http.Dir(p))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/check.html" {
			http.SetCookie(w, &http.Cookie{Name: "customer", Value: "known"})
			http.ServeFile(w, r, page)
			return
		}
		tells := r.Header.Get("Cookie") + r.Header.Get("Referer") + r.Header.Get("Authorization") + r.URL.RawQuery
		if r.Method != http.MethodGet || !ledgerFile.MatchString(r.URL.Path) || tells != "" || r.ContentLength != 0 {
			t.Errorf("the host got %s %s with %v", r.Method, r.URL, r.Header)
		}
		if strings.HasPrefix(r.URL.Path, "/closed/") {
			http.StripPrefix("/closed", ledgers).ServeHTTP(w, r)
			return
		}
		w.Header().Set("Access-Control-Allow-Origin", "*")
		switch {
		case strings.HasPrefix(r.URL.Path, "/moved/"):
			http.Redirect(w, r, "/elsewhere", http.StatusFound)
		case strings.HasPrefix(r.URL.Path, "/silent/"):
			<-r.Context().Done()
		default:
			ledgers.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}
