//go:build !js

package storage

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"net/url"
	"time"
)

const maxRedirects = 5

// NewHost reads from a static URL. No error quotes the address, which may hold a password or a token.
func NewHost(address string) (*Host, error) { return newHost(address, http.DefaultTransport) }

func newHost(address string, transport http.RoundTripper) (*Host, error) {
	base, err := parseAddress(address)
	if err != nil {
		return nil, err
	}
	s := site{base, &http.Client{Transport: transport, Timeout: fetchTimeout, CheckRedirect: stayOnHost}}
	return &Host{Get: s.get, Pauses: usualPauses()}, nil
}

func stayOnHost(next *http.Request, before []*http.Request) error {
	if len(before) > maxRedirects || next.URL.Hostname() != before[0].URL.Hostname() {
		return http.ErrUseLastResponse
	}
	return nil
}

type site struct {
	base   *url.URL
	client *http.Client
}

func (s site) get(ctx context.Context, name string, limit int64) ([]byte, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallTimeout, func() { cancel(errStalled) })
	defer stall.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.base.JoinPath(name).String(), nil)
	if err != nil {
		return nil, connectionFailure(err)
	}
	// Entries never change, but a cache may also hold a 404 or half of an upload.
	request.Header.Set("Cache-Control", "no-cache")
	request.Header.Set("Pragma", "no-cache")
	response, err := s.client.Do(request)
	if err != nil {
		return nil, connectionFailure(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, statusFailure(response)
	}
	return readBody(response.Body, stall, limit)
}

func connectionFailure(err error) error {
	if withAddress, ok := errors.AsType[*url.Error](err); ok {
		err = withAddress.Err
	}
	if _, lasting := errors.AsType[*tls.CertificateVerificationError](err); lasting {
		return err
	}
	return &Failure{Reason: err.Error()}
}

func statusFailure(response *http.Response) *Failure {
	after := response.Header.Get("Retry-After")
	f := refusedWith(response.StatusCode, http.StatusText(response.StatusCode), after)
	switch response.StatusCode {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther,
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		f.Reason, f.Absent = "the host redirects too often, or to another host", true
	}
	if date, err := http.ParseTime(after); err == nil {
		f.Wait = time.Until(date)
	}
	return f
}
