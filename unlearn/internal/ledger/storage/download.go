package storage

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// What follows holds for a download by net/http and by a browser alike. It does without net/http,
// which the page would otherwise have to carry.

const (
	// stallTimeout limits a host's silence, and fetchTimeout one whole answer.
	stallTimeout = time.Minute
	fetchTimeout = 10 * time.Minute
)

var errStalled = errors.New("the host has sent nothing for a minute")

func usualPauses() []time.Duration {
	return []time.Duration{250 * time.Millisecond, 500 * time.Millisecond, time.Second, 2 * time.Second}
}

func parseAddress(address string) (*url.URL, error) {
	base, err := url.Parse(address)
	if err != nil || base.Host == "" {
		return nil, errors.New("the ledger's address is not a valid URL; write it as https://host/folder")
	}
	return base, nil
}

// refusedWith describes an answer whose status is not 200.
func refusedWith(code int, codeText, retryAfter string) *Failure {
	const unauthorized, forbidden, notFound, gone = 401, 403, 404, 410
	f := &Failure{Reason: strings.TrimSpace(fmt.Sprintf("the host answered %d %s", code, codeText))}
	// A bucket that may not be listed does not admit that a file is missing.
	f.Absent = slices.Contains([]int{unauthorized, forbidden, notFound, gone}, code)
	if seconds, err := strconv.ParseUint(retryAfter, 10, 32); err == nil {
		f.Wait = time.Duration(seconds) * time.Second
	}
	return f
}

func readBody(body io.Reader, stall *time.Timer, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(watchedReader{body, stall}, limit+1))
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
