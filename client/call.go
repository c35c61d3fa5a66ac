package client

import (
	"bytes"
	"context"
	"fmt"
	"net/http"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

// transport takes a call to a daemon, and fills in its reply. socket.go and web.go each have one.
type transport interface {
	send(ctx context.Context, c *Client, call *call) error
	closeIdle()
}

// call is a request and its reply, in memory that later calls reuse.
type call struct {
	method      string
	contentType string
	// target is the route with its query string.
	target []byte
	// buffer has the body after headroom bytes, where a transport may put the head and so send both in one write.
	buffer []byte

	// status and reply are the response's status and body.
	status int
	reply  []byte

	// These are kept here, as they would otherwise be allocated for each call.
	options assign.Options
	file    mmio.File
	answer  wire.Answer
}

// headroom holds the head of a request: the longest query string, and the headers.
const headroom = maxQueryBytes + 1<<10

// keptBytes is the most memory that a finished call keeps for the next one.
const keptBytes = 16 << 20

func (c *call) body() []byte { return c.buffer[headroom:] }

// repeatable says that sending the call twice would do no harm.
func (c *call) repeatable() bool {
	return c.method == http.MethodGet || !bytes.HasPrefix(c.target, []byte("/v1/problems"))
}

// begin returns a call with an empty body, and reuses a finished one if it can.
func (c *Client) begin(method, route string) *call {
	one, _ := c.calls.Get().(*call)
	if one == nil {
		one = &call{buffer: make([]byte, headroom)}
	}
	one.method = method
	one.contentType = jsonType
	one.target = append(one.target[:0], route...)
	one.buffer = one.buffer[:headroom]
	return one
}

// end lets go of the caller's memory, and keeps the call for reuse unless it has grown large.
func (c *Client) end(one *call) {
	one.options = assign.Options{}
	one.file = mmio.File{}
	one.answer = wire.Answer{}
	if cap(one.target)+cap(one.buffer)+cap(one.reply) <= keptBytes {
		c.calls.Put(one)
	}
}

// post sends a problem, and returns the id that it gets if it is live.
func (c *Client) post(
	ctx context.Context, route string, result *assign.Result, m matrix.Matrix, options assign.Options,
) (id string, err error) {
	one := c.begin(http.MethodPost, route)
	defer c.end(one)
	if err := one.setProblem(m, options); err != nil {
		return "", err
	}
	err = c.sendFor(ctx, one, result)
	return one.answer.ID, err
}

// setProblem puts the options in the query string and the matrix in a .kmx body, or else both in a JSON body.
func (c *call) setProblem(m matrix.Matrix, options assign.Options) (err error) {
	c.options = options
	c.file.Matrix = m
	routeLength := len(c.target)
	c.target = wire.AppendQuery(c.target, &c.options)
	if len(c.target) > maxQueryBytes {
		c.target = c.target[:routeLength]
		settings := wire.AppendOptions([]byte("{"), options)
		settings[len(settings)-1] = '}' // in place of the last comma
		c.file.Settings = settings
	}

	fitsKMX := c.file.Settings == nil && !m.Boolean && m.Points == nil
	if fitsKMX {
		c.contentType = binaryType
		c.buffer, err = c.file.AppendKMX(c.buffer)
		return err
	}
	body := bytes.NewBuffer(c.buffer)
	err = c.file.Write(body, "json")
	c.buffer = body.Bytes()
	return err
}

// ask sends a body of JSON, and returns the result that it is answered with.
func (c *Client) ask(ctx context.Context, method, route string, body []byte) (*assign.Result, error) {
	one := c.begin(method, route)
	defer c.end(one)
	one.buffer = append(one.buffer, body...)
	result := new(assign.Result)
	return unlessFailed(result, c.sendFor(ctx, one, result))
}

// sendFor sends a call, and reads its answer into result.
func (c *Client) sendFor(ctx context.Context, one *call, result *assign.Result) error {
	if err := c.send(ctx, one); err != nil {
		return err
	}
	one.answer.Result = result
	_, err := one.answer.DecodeBinary(one.reply)
	result.Notes = one.answer.Notes
	return err
}

// send sends a call, and returns the daemon's refusal as an *Error.
func (c *Client) send(ctx context.Context, one *call) error {
	if err := c.transport.send(ctx, c, one); err != nil {
		return err
	}
	// An infeasible problem has a status of its own, but is answered with a result.
	if one.status == http.StatusOK || one.status == http.StatusUnprocessableEntity {
		return nil
	}
	if answer, err := wire.DecodeJSON(one.reply); err == nil && answer.Error != nil {
		return &Error{Status: one.status, Code: answer.Error.Code, Message: answer.Error.Message}
	}
	// The reply is not the daemon's, and may be a proxy's.
	message := fmt.Sprintf("%d %s: %.200s", one.status, http.StatusText(one.status), one.reply)
	return &Error{Status: one.status, Message: message}
}
