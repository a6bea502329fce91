package storage

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	maxRedirects = 5
	// stallTimeout limits a host's silence, and fetchTimeout one whole answer.
	stallTimeout = time.Minute
	fetchTimeout = 10 * time.Minute
)

var errStalled = errors.New("the host has sent nothing for a minute")

// NewHost reads from a static URL. No error quotes the address, which may hold a password or a token.
func NewHost(address string) (*Host, error) { return newHost(address, http.DefaultTransport) }

func newHost(address string, transport http.RoundTripper) (*Host, error) {
	base, err := url.Parse(address)
	if err != nil || base.Host == "" {
		return nil, errors.New("the ledger's address is not a valid URL; write it as https://host/folder")
	}
	s := site{base, &http.Client{Transport: transport, Timeout: fetchTimeout, CheckRedirect: stayOnHost}}
	pauses := []time.Duration{250 * time.Millisecond, 500 * time.Millisecond, time.Second, 2 * time.Second}
	return &Host{Get: s.get, Pauses: pauses}, nil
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
	data, err := io.ReadAll(io.LimitReader(watchedReader{response.Body, stall}, limit+1))
	if err != nil {
		return nil, connectionFailure(err)
	}
	// A page in a file's place is told by its start, whatever its size.
	if int64(len(data)) > limit && startsLikeOurs(data) {
		return nil, fmt.Errorf("the host's copy is larger than the limit of %d bytes", limit)
	}
	return data[:min(int64(len(data)), limit)], nil
}

// watchedReader puts a timer back whenever bytes arrive.
type watchedReader struct {
	io.Reader
	stall *time.Timer
}

func (r watchedReader) Read(p []byte) (int, error) {
	r.stall.Reset(stallTimeout)
	return r.Reader.Read(p)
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
	code := response.StatusCode
	f := &Failure{Reason: fmt.Sprintf("the host answered %d %s", code, http.StatusText(code))}
	switch code {
	case http.StatusNotFound, http.StatusGone, http.StatusForbidden, http.StatusUnauthorized:
		// A bucket that may not be listed does not admit that a file is missing.
		f.Absent = true
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther,
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		f.Reason, f.Absent = "the host redirects too often, or to another host", true
	}
	after := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(after, 10, 32); err == nil {
		f.Wait = time.Duration(seconds) * time.Second
	} else if date, err := http.ParseTime(after); err == nil {
		f.Wait = time.Until(date)
	}
	return f
}
