// Package client talks to a kmd daemon, with the options and results of package assign.
// A Client keeps its connections, and is safe for concurrent use.
package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

const jsonType, binaryType = "application/json", "application/octet-stream"

// maxQueryBytes is the longest query string that is sent. Longer options go in a JSON body.
const maxQueryBytes = 32 << 10

// Client is a connection to one daemon.
type Client struct {
	// Token is the bearer token that a daemon on TCP may ask for.
	Token string
	base  string
	http  http.Client
}

// Error is the daemon's refusal of a request, or of one problem in a batch.
type Error struct {
	// Status is the HTTP status; it is 0 for a problem in a batch.
	Status int
	// Code is a word such as bad_input, too_large, busy or timeout.
	Code, Message string
}

func (e *Error) Error() string { return "kmd: " + e.Message }

// Is makes a solve that timed out a context.DeadlineExceeded, as it is in package assign.
func (e *Error) Is(target error) bool {
	return e.Code == "timeout" && target == context.DeadlineExceeded
}

// New returns a client of the daemon at a Unix socket's path, or at an http:// or https:// URL.
// It connects when it is first used.
func New(address string) *Client {
	transport := &http.Transport{MaxIdleConnsPerHost: 64, DisableCompression: true, WriteBufferSize: 64 << 10}
	c := &Client{base: strings.TrimSuffix(address, "/"), http: http.Client{Transport: transport}}
	if !strings.Contains(address, "://") {
		c.base = "http://kmd"
		transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", address)
		}
	}
	return c
}

// Close closes the connections that are not in use.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Solve is assign.Solve, in the daemon.
func (c *Client) Solve(ctx context.Context, costs matrix.Matrix, options assign.Options) (*assign.Result, error) {
	return resultOf(c.post(ctx, "/v1/solve", costs, options))
}

// Match is assign.Match, in the daemon.
func (c *Client) Match(ctx context.Context, allowed matrix.Matrix, options assign.Options) (*assign.Result, error) {
	return resultOf(c.post(ctx, "/v1/match", allowed, options))
}

// SolvePath solves a file under the daemon's data folder, which maps it with no copy.
func (c *Client) SolvePath(ctx context.Context, path string, options assign.Options) (*assign.Result, error) {
	body := append(jsontape.AppendString(append(wire.AppendOptions([]byte("{"), options), `"path":`...), path), '}')
	return resultOf(c.one(ctx, http.MethodPost, "/v1/solve", jsonType, body))
}

// Outcome is one problem's result in a batch, or its error.
type Outcome struct {
	Result *assign.Result
	Err    error
}

// Batch solves many small problems in one round trip.
func (c *Client) Batch(ctx context.Context, problems []matrix.Matrix, options assign.Options) ([]Outcome, error) {
	body := bytes.NewBuffer(append(wire.AppendOptions([]byte("{"), options), `"problems":[`...))
	for k, m := range problems {
		if k > 0 {
			body.WriteByte(',')
		}
		if err := (&mmio.File{Matrix: m}).Write(body, "json"); err != nil {
			return nil, fmt.Errorf("problem %d: %w", k, err)
		}
	}
	reply, err := c.send(ctx, http.MethodPost, "/v1/batch", jsonType, append(body.Bytes(), "]}"...))
	var outcomes []Outcome
	for err == nil && len(reply) > 0 {
		var answer *wire.Answer
		if answer, reply, err = wire.DecodeBinary(reply); err == nil && answer.Error != nil {
			outcomes = append(outcomes, Outcome{Err: &Error{Code: answer.Error.Code, Message: answer.Error.Message}})
		} else if err == nil {
			answer.Result.Notes = answer.Notes
			outcomes = append(outcomes, Outcome{Result: answer.Result})
		}
	}
	return outcomes, err
}

// Live is a live problem that the daemon holds.
type Live struct {
	ID     string
	client *Client
}

// NewLive solves a problem, and has the daemon keep it for edits.
func (c *Client) NewLive(ctx context.Context, costs matrix.Matrix, options assign.Options) (*Live, *assign.Result, error) {
	answer, err := c.post(ctx, "/v1/problems", costs, options)
	if err != nil {
		return nil, nil, err
	}
	answer.Result.Notes = answer.Notes
	return &Live{answer.ID, c}, answer.Result, nil
}

func (l *Live) route() string { return "/v1/problems/" + url.PathEscape(l.ID) }

// Apply makes all the edits or none, and returns the new result.
func (l *Live) Apply(ctx context.Context, edits ...assign.Edit) (*assign.Result, error) {
	return resultOf(l.client.one(ctx, http.MethodPatch, l.route(), jsonType, wire.AppendEdits(nil, edits)))
}

// Result fetches the result after the last edits.
func (l *Live) Result(ctx context.Context) (*assign.Result, error) {
	return resultOf(l.client.one(ctx, http.MethodGet, l.route(), jsonType, nil))
}

// Delete drops the problem.
func (l *Live) Delete(ctx context.Context) error {
	_, err := l.client.send(ctx, http.MethodDelete, l.route(), jsonType, nil)
	return err
}

func resultOf(answer *wire.Answer, err error) (*assign.Result, error) {
	if err != nil {
		return nil, err
	}
	answer.Result.Notes = answer.Notes
	return answer.Result, nil
}

func (c *Client) post(ctx context.Context, route string, m matrix.Matrix, options assign.Options) (*wire.Answer, error) {
	file, format, contentType := &mmio.File{Matrix: m}, "kmx", binaryType
	if query := wire.Query(options).Encode(); len(query) <= maxQueryBytes {
		if route += "?" + query; m.Boolean {
			format, contentType = "json", jsonType // .kmx has no booleans
		}
	} else {
		settings := wire.AppendOptions([]byte("{"), options)
		file.Settings, format, contentType = append(settings[:len(settings)-1], '}'), "json", jsonType
	}
	var body bytes.Buffer
	if err := file.Write(&body, format); err != nil {
		return nil, err
	}
	return c.one(ctx, http.MethodPost, route, contentType, body.Bytes())
}

func (c *Client) one(ctx context.Context, method, route, contentType string, body []byte) (*wire.Answer, error) {
	reply, err := c.send(ctx, method, route, contentType, body)
	if err != nil {
		return nil, err
	}
	answer, _, err := wire.DecodeBinary(reply)
	return answer, err
}

func (c *Client) send(ctx context.Context, method, route, contentType string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+route, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", contentType)
	request.Header.Set("Accept", binaryType)
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	if method == http.MethodPost && !strings.HasPrefix(route, "/v1/problems") {
		request.Header["Idempotency-Key"] = nil // lets net/http retry on a connection that had gone stale
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	reply, err := io.ReadAll(response.Body)
	status := response.StatusCode
	if err = errors.Join(err, response.Body.Close()); err != nil || status == http.StatusOK || status == http.StatusUnprocessableEntity {
		return reply, err
	}
	if answer, err := wire.DecodeJSON(reply); err == nil && answer.Error != nil {
		return nil, &Error{status, answer.Error.Code, answer.Error.Message}
	}
	return nil, &Error{Status: status, Message: fmt.Sprintf("%s: %.200s", response.Status, reply)}
}
