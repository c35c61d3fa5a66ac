package client

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
)

// web reaches a daemon at a URL, perhaps through TLS and proxies, with net/http.
type web struct {
	base string
	http http.Client
}

func newWeb(address string) *web {
	transport := &http.Transport{MaxIdleConnsPerHost: idleConnections, DisableCompression: true, WriteBufferSize: 64 << 10}
	return &web{strings.TrimSuffix(address, "/"), http.Client{Transport: transport}}
}

func (w *web) closeIdle() { w.http.CloseIdleConnections() }

func (w *web) send(ctx context.Context, c *Client, one *call) error {
	request, err := http.NewRequestWithContext(ctx, one.method, w.base+string(one.target), bytes.NewReader(one.body()))
	if err != nil {
		return err
	}
	one.buffer = make([]byte, headroom) // net/http may still be reading the old one when it returns
	request.Header.Set("Content-Type", one.contentType)
	request.Header.Set("Accept", binaryType)
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	if one.repeatable() {
		request.Header["Idempotency-Key"] = nil // lets net/http retry on a connection that had gone stale
	}
	response, err := w.http.Do(request)
	if err != nil {
		return err
	}
	one.status = response.StatusCode
	one.reply, err = io.ReadAll(response.Body)
	return errors.Join(err, response.Body.Close())
}
