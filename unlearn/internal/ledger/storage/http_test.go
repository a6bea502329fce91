//go:build !js

package storage

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

// transport answers in place of a network, so that the tests can run on a false clock.
type transport func(*http.Request) (*http.Response, error)

func (f transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func answer(code int, body string, header http.Header) transport {
	return func(*http.Request) (*http.Response, error) {
		return &http.Response{StatusCode: code, Header: header, Body: io.NopCloser(strings.NewReader(body))}, nil
	}
}

func TestTriesAndPausesAreBounded(t *testing.T) {
	const usual = 3750 * time.Millisecond
	silent := func(r *http.Request) (*http.Response, error) {
		<-r.Context().Done()
		return nil, context.Cause(r.Context())
	}
	for _, c := range []struct {
		want   string
		answer transport
		tries  int
		takes  time.Duration
	}{
		{"503", answer(503, "", nil), 5, usual},
		{"429", answer(429, "", http.Header{"Retry-After": {"7"}}), 5, 4 * 7 * time.Second},
		{"429", answer(429, "", http.Header{"Retry-After": {"86400"}}), 5, 4 * maxPause},
		{"503", answer(503, "", http.Header{"Retry-After": {"Fri, 31 Dec 2100 23:59:59 GMT"}}), 5, 4 * maxPause},
		{"another host", answer(302, "", http.Header{"Location": {"https://login.invalid/"}}), 5, usual},
		{"login or index page", answer(200, strings.Repeat("<p>", maxHeadBytes), nil), 5, usual},
		{"larger than the limit", answer(200, strings.Repeat("zkuc ", maxHeadBytes), nil), 1, 0},
		{"sent nothing", silent, 5, 5*stallTimeout + usual},
	} {
		synctest.Test(t, func(t *testing.T) {
			tries, start := 0, time.Now()
			host := testkit.Must(newHost("https://ledger.invalid/a", transport(func(r *http.Request) (*http.Response, error) {
				tries++
				return c.answer(r)
			})))
			_, err := host.fetch(t.Context(), wanted{name: HeadName, limit: maxHeadBytes})
			testkit.Fails(t, err, c.want)
			if tries != c.tries || time.Since(start) != c.takes {
				t.Errorf("%s: %d tries in %v, want %d in %v", c.want, tries, time.Since(start), c.tries, c.takes)
			}
		})
	}
}

func TestASlowDownloadIsNoStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := func(r *http.Request) (*http.Response, error) {
			body, w := io.Pipe()
			go func() {
				for range 5 {
					time.Sleep(stallTimeout / 2)
					_, _ = w.Write([]byte("zkuc "))
				}
				w.CloseWithError(context.Cause(r.Context()))
			}()
			return &http.Response{StatusCode: http.StatusOK, Body: body}, nil
		}
		_, err := testkit.Must(newHost("https://ledger.invalid", transport(slow))).Get(t.Context(), HeadName, maxHeadBytes)
		testkit.NoError(t, err)
	})
}
