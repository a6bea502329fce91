package storage

import (
	"context"
	"errors"
	"io"
	"net/url"
	"syscall/js"
	"time"
)

// NewHost reads from a static URL through the browser. No error quotes the address, which may hold a token.
func NewHost(address string) (*Host, error) {
	base, err := parseAddress(address)
	if err != nil {
		return nil, err
	}
	if base.User != nil {
		return nil, errors.New("a browser does not read from an address with a password in it; download the folder, and choose that")
	}
	return &Host{Get: site{base}.get, Pauses: usualPauses()}, nil
}

type site struct{ base *url.URL }

func (s site) get(ctx context.Context, name string, limit int64) ([]byte, error) {
	ctx, endAll := context.WithTimeoutCause(ctx, fetchTimeout, errors.New("the download took over ten minutes"))
	defer endAll()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallTimeout, func() { cancel(errStalled) })
	defer stall.Stop()
	controller := js.Global().Get("AbortController").New()
	defer controller.Call("abort")

	// A browser does not say where a redirect leads before it has gone there, so none is followed.
	options := map[string]any{
		"credentials": "omit", "referrerPolicy": "no-referrer", "cache": "no-store", "redirect": "manual",
		"signal": controller.Get("signal"),
	}
	response, err := await(ctx, js.Global().Call("fetch", s.base.JoinPath(name).String(), options))
	if err != nil {
		return nil, connectionFailure(err)
	}
	if response.Get("type").String() == "opaqueredirect" {
		return nil, &Failure{Reason: "the host redirects, which this page does not follow", Absent: true}
	}
	const statusOK = 200
	if code := response.Get("status").Int(); code != statusOK {
		retryAfter := response.Get("headers").Call("get", "Retry-After").String()
		return nil, refusedWith(code, response.Get("statusText").String(), retryAfter)
	}
	return readBody(streamOf(ctx, response.Get("body")), stall, limit)
}

func connectionFailure(err error) error { return &Failure{Reason: err.Error()} }

// errRejected is all that a browser lets a page know of a failed request.
var errRejected = errors.New("the browser got no answer that it may show to this page")

// await blocks until a promise is settled or the context ends.
func await(ctx context.Context, promise js.Value) (js.Value, error) {
	settled := make(chan js.Value, 1)
	var then js.Func
	then = js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		then.Release()
		settled <- arguments[0].Index(0)
		return nil
	})
	js.Global().Get("Promise").Call("allSettled", []any{promise}).Call("then", then)
	select {
	case <-ctx.Done():
		return js.Undefined(), context.Cause(ctx)
	case outcome := <-settled:
		if outcome.Get("status").String() != "fulfilled" {
			return js.Undefined(), errRejected
		}
		return outcome.Get("value"), nil
	}
}

// stream reads a ReadableStream of bytes.
type stream struct {
	next   func() (js.Value, error)
	unread []byte
}

func streamOf(ctx context.Context, body js.Value) *stream {
	reader := body.Call("getReader")
	return &stream{next: func() (js.Value, error) { return await(ctx, reader.Call("read")) }}
}

func (s *stream) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		chunk, err := s.next()
		if err != nil {
			return 0, err
		}
		if chunk.Get("done").Bool() {
			return 0, io.EOF
		}
		s.unread = make([]byte, chunk.Get("value").Length())
		js.CopyBytesToGo(s.unread, chunk.Get("value"))
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}
