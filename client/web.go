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
	transport := &http.Transport{
		MaxIdleConnsPerHost: idleConnections,
		DisableCompression:  true,
		WriteBufferSize:     64 << 10,
	}
	return &web{base: strings.TrimSuffix(address, "/"), http: http.Client{Transport: transport}}
}

func (w *web) closeIdle() { w.http.CloseIdleConnections() }

func (w *web) send(ctx context.Context, c *Client, one *call) error {
	address := w.base + string(one.target)
	request, err := http.NewRequestWithContext(ctx, one.method, address, bytes.NewReader(one.body()))
	if err != nil {
		return err
	}
	// The call gives up its buffer, which net/http may still be reading after it has returned.
	one.buffer = make([]byte, headroom)
	request.Header.Set("Content-Type", one.contentType)
	request.Header.Set("Accept", binaryType)
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	if one.repeatable() {
		// This header is not sent. It lets net/http try again if the connection has gone stale.
		request.Header["Idempotency-Key"] = nil
	}
	response, err := w.http.Do(request)
	if err != nil {
		return err
	}
	one.status = response.StatusCode
	one.reply, err = io.ReadAll(response.Body)
	return errors.Join(err, response.Body.Close())
}
