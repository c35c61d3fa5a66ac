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

// transport takes a call to a daemon, and fills in its reply.
type transport interface {
	send(ctx context.Context, c *Client, call *call) error
	closeIdle()
}

// call is a request and its reply, in memory that later calls reuse.
type call struct {
	method, contentType string
	target              []byte
	// buffer has the body after headroom, where a transport may put the head.
	buffer []byte
	status int
	reply  []byte

	options assign.Options
	file    mmio.File
	answer  wire.Answer
}

// headroom holds the head of a request, and keptBytes is the most memory that a call is kept with.
const headroom, keptBytes = maxQueryBytes + 1<<10, 16 << 20

func (c *call) body() []byte { return c.buffer[headroom:] }

// repeatable says that sending the call twice would do no harm.
func (c *call) repeatable() bool {
	return c.method == http.MethodGet || !bytes.HasPrefix(c.target, []byte("/v1/problems"))
}

func (c *Client) begin(method, route string) *call {
	one, _ := c.calls.Get().(*call)
	if one == nil {
		one = &call{buffer: make([]byte, headroom)}
	}
	one.method, one.contentType, one.target, one.buffer = method, jsonType, append(one.target[:0], route...), one.buffer[:headroom]
	return one
}

func (c *Client) end(one *call) {
	one.options, one.file, one.answer = assign.Options{}, mmio.File{}, wire.Answer{}
	if cap(one.buffer)+cap(one.reply) <= keptBytes {
		c.calls.Put(one)
	}
}

// post sends a problem, and returns the id that it gets if it is live.
func (c *Client) post(ctx context.Context, route string, result *assign.Result, m matrix.Matrix, options assign.Options) (id string, err error) {
	one := c.begin(http.MethodPost, route)
	defer c.end(one)
	one.options, one.file.Matrix = options, m
	one.target = wire.AppendQuery(one.target, &one.options)
	if len(one.target) > maxQueryBytes {
		settings := wire.AppendOptions([]byte("{"), options)
		one.file.Settings, one.target = append(settings[:len(settings)-1], '}'), one.target[:len(route)]
	}
	if one.file.Settings != nil || m.Boolean || m.Points != nil { // .kmx has neither
		body := bytes.NewBuffer(one.buffer)
		err = one.file.Write(body, "json")
		one.buffer = body.Bytes()
	} else {
		one.contentType = binaryType
		one.buffer, err = one.file.AppendKMX(one.buffer)
	}
	if err == nil {
		err = c.sendFor(ctx, one, result)
	}
	return one.answer.ID, err
}

// ask sends JSON for one result.
func (c *Client) ask(ctx context.Context, method, route string, body []byte) (*assign.Result, error) {
	one, result := c.begin(method, route), new(assign.Result)
	defer c.end(one)
	one.buffer = append(one.buffer, body...)
	return unlessFailed(result, c.sendFor(ctx, one, result))
}

func (c *Client) sendFor(ctx context.Context, one *call, result *assign.Result) error {
	if err := c.send(ctx, one); err != nil {
		return err
	}
	one.answer.Result = result
	_, err := one.answer.DecodeBinary(one.reply)
	result.Notes = one.answer.Notes
	return err
}

// send makes a refusal an error.
func (c *Client) send(ctx context.Context, one *call) error {
	err := c.transport.send(ctx, c, one)
	if err != nil || one.status == http.StatusOK || one.status == http.StatusUnprocessableEntity {
		return err
	}
	if answer, err := wire.DecodeJSON(one.reply); err == nil && answer.Error != nil {
		return &Error{one.status, answer.Error.Code, answer.Error.Message}
	}
	return &Error{Status: one.status, Message: fmt.Sprintf("%d %s: %.200s", one.status, http.StatusText(one.status), one.reply)}
}
