// Package client talks to a kmd daemon, with the options and results of package assign.
// A Client keeps its connections, and is safe for concurrent use.
package client

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

// The content types of requests and answers.
const (
	jsonType   = "application/json"
	binaryType = "application/octet-stream"
)

// maxQueryBytes is the longest query string that is sent. Longer options go in a JSON body.
const maxQueryBytes = 32 << 10

// Client is a connection to one daemon.
type Client struct {
	// Token is the bearer token that a daemon on TCP may ask for.
	Token string
	// Poll is how long a call on a Unix socket polls for its answer before it sleeps; a negative one
	// never polls. The default is the daemon's. Set it before the first call.
	Poll time.Duration

	transport transport
	// calls holds finished calls, for their memory.
	calls sync.Pool
}

// Error is the daemon's refusal of a request, or of one problem in a batch.
type Error struct {
	// Status is the HTTP status; it is 0 for a problem in a batch.
	Status int
	// Code is a word such as bad_input, too_large, busy or timeout.
	Code string
	// Message is for people.
	Message string
}

func (e *Error) Error() string { return "kmd: " + e.Message }

// Is makes a solve that timed out a context.DeadlineExceeded, as it is in package assign.
func (e *Error) Is(target error) bool {
	return e.Code == "timeout" && target == context.DeadlineExceeded
}

// New returns a client of the daemon at a Unix socket's path, or at an http:// or https:// URL.
// It connects when it is first used.
func New(address string) *Client {
	if strings.Contains(address, "://") {
		return &Client{transport: newWeb(address)}
	}
	return &Client{transport: &socket{path: address}}
}

// Close closes the connections that are not in use.
func (c *Client) Close() { c.transport.closeIdle() }

// Solve is assign.Solve, in the daemon.
func (c *Client) Solve(ctx context.Context, costs matrix.Matrix, options assign.Options) (*assign.Result, error) {
	result := new(assign.Result)
	return unlessFailed(result, c.SolveInto(ctx, result, costs, options))
}

// SolveInto is Solve, into a result whose memory it reuses. Once warm, a small problem on a Unix
// socket allocates nothing, but for what it takes to watch a context that can be cancelled.
func (c *Client) SolveInto(
	ctx context.Context, result *assign.Result, costs matrix.Matrix, options assign.Options,
) error {
	_, err := c.post(ctx, "/v1/solve", result, costs, options)
	return err
}

// Match is assign.Match, in the daemon.
func (c *Client) Match(ctx context.Context, allowed matrix.Matrix, options assign.Options) (*assign.Result, error) {
	result := new(assign.Result)
	_, err := c.post(ctx, "/v1/match", result, allowed, options)
	return unlessFailed(result, err)
}

// SolvePath solves a file under the daemon's data folder, which maps it with no copy.
func (c *Client) SolvePath(ctx context.Context, path string, options assign.Options) (*assign.Result, error) {
	body := wire.AppendOptions([]byte("{"), options)
	body = append(body, `"path":`...)
	body = jsontape.AppendString(body, path)
	body = append(body, '}')
	return c.ask(ctx, http.MethodPost, "/v1/solve", body)
}

// Outcome is one problem's result in a batch, or its error.
type Outcome struct {
	Result *assign.Result
	Err    error
}

// Batch solves many small problems in one round trip.
func (c *Client) Batch(ctx context.Context, problems []matrix.Matrix, options assign.Options) ([]Outcome, error) {
	body, err := batchBody(problems, options)
	if err != nil {
		return nil, err
	}
	one := c.begin(http.MethodPost, "/v1/batch")
	defer c.end(one)
	one.buffer = append(one.buffer, body...)
	if err := c.send(ctx, one); err != nil {
		return nil, err
	}
	return readOutcomes(one.reply)
}

func batchBody(problems []matrix.Matrix, options assign.Options) ([]byte, error) {
	body := bytes.NewBuffer(wire.AppendOptions([]byte("{"), options))
	body.WriteString(`"problems":[`)
	for k, m := range problems {
		if k > 0 {
			body.WriteByte(',')
		}
		file := mmio.File{Matrix: m}
		if err := file.Write(body, "json"); err != nil {
			return nil, fmt.Errorf("problem %d: %w", k, err)
		}
	}
	body.WriteString("]}")
	return body.Bytes(), nil
}

// readOutcomes reads the binary answers to a batch, which come one after another.
func readOutcomes(reply []byte) ([]Outcome, error) {
	var outcomes []Outcome
	for len(reply) > 0 {
		answer, rest, err := wire.DecodeBinary(reply)
		if err != nil {
			return outcomes, err
		}
		reply = rest
		if answer.Error != nil {
			outcomes = append(outcomes, Outcome{Err: &Error{Code: answer.Error.Code, Message: answer.Error.Message}})
			continue
		}
		answer.Result.Notes = answer.Notes
		outcomes = append(outcomes, Outcome{Result: answer.Result})
	}
	return outcomes, nil
}

// unlessFailed keeps a half-read result from being returned beside an error.
func unlessFailed(result *assign.Result, err error) (*assign.Result, error) {
	if err != nil {
		return nil, err
	}
	return result, nil
}
