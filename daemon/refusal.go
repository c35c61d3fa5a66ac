package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"

	"github.com/valyala/fasthttp"

	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/shard"
)

// This file turns errors into HTTP statuses and JSON answers.

// statusHungUp is the status of a request whose client has gone. It is only counted, and never sent.
const statusHungUp = 499

// errorCodes gives each status the word by which programs know the error.
var errorCodes = map[int]string{
	http.StatusBadRequest:                  "bad_input",
	http.StatusUnauthorized:                "unauthorized",
	http.StatusForbidden:                   "forbidden",
	http.StatusNotFound:                    "not_found",
	http.StatusMethodNotAllowed:            "method_not_allowed",
	http.StatusRequestTimeout:              "slow_client",
	http.StatusRequestEntityTooLarge:       "too_large",
	http.StatusRequestHeaderFieldsTooLarge: "too_large",
	statusHungUp:                           "hung_up",
	http.StatusInternalServerError:         "internal",
	http.StatusServiceUnavailable:          "busy",
	http.StatusGatewayTimeout:              "timeout",
}

// refusal is an error with its HTTP status.
type refusal struct {
	status int
	// flag sets the limit that caused the refusal, if a limit did.
	flag    string
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status: status, message: fmt.Sprintf(format, args...)}
}

// overLimit is a refusal that names the flag which would lift it.
func overLimit(status int, flag, format string, args ...any) error {
	message := fmt.Sprintf(format, args...) + "; the daemon's --" + flag + " sets the limit"
	return &refusal{status: status, flag: flag, message: message}
}

// tooLarge refuses a request that would be over a limit even on an idle daemon.
func tooLarge(flag, format string, args ...any) error {
	return overLimit(http.StatusRequestEntityTooLarge, flag, format, args...)
}

// tooBusy refuses a request that may succeed later.
func tooBusy(flag, format string, args ...any) error {
	return overLimit(http.StatusServiceUnavailable, flag, format, args...)
}

// classify gives any error its status and its answer, and counts and logs it.
func (s *Server) classify(err error) (int, *wire.Answer) {
	r := s.refusalFor(err)
	if r.status == http.StatusInternalServerError {
		s.config.Logger.Error("request failed", "error", r.message)
	}
	if r.flag != "" {
		s.meters.refused[r.flag].Inc()
	}
	s.config.Logger.Debug("refused", "status", r.status, "error", r.message)
	return r.status, &wire.Answer{Error: &wire.Error{Code: errorCodes[r.status], Message: r.message}}
}

// refusalFor takes an error of no known kind to be the input's fault.
func (s *Server) refusalFor(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return &refusal{status: http.StatusGatewayTimeout, message: "the solve timed out"}
	case errors.Is(err, context.Canceled) && s.solving.Err() != nil:
		return &refusal{status: http.StatusServiceUnavailable, message: "the daemon is stopping"}
	case errors.Is(err, context.Canceled):
		return &refusal{status: statusHungUp, message: "the client hung up"}
	case errors.Is(err, shard.ErrInternal):
		return &refusal{status: http.StatusInternalServerError, message: err.Error()}
	}
	return &refusal{status: http.StatusBadRequest, message: err.Error()}
}

// fail answers with an error, which is always JSON.
func (s *Server) fail(ctx *fasthttp.RequestCtx, err error) {
	status, answer := s.classify(err)
	if status == http.StatusServiceUnavailable {
		ctx.Response.Header.Set("Retry-After", "1")
	}
	ctx.SetStatusCode(status)
	ctx.SetContentType(jsonType)
	ctx.SetBody(append(answer.AppendJSON(nil), '\n'))
}

// badHTTP answers a request that could not be read as HTTP.
func (s *Server) badHTTP(ctx *fasthttp.RequestCtx, err error) {
	if _, tooLong := errors.AsType[*fasthttp.ErrSmallBuffer](err); tooLong {
		s.fail(ctx, refuse(http.StatusRequestHeaderFieldsTooLarge,
			"the URL and headers are over %d bytes; put long limits in a JSON body", maxHeaderBytes))
		return
	}
	s.fail(ctx, s.unreadable(err))
}

// unreadable explains an error in reading a request from its connection.
func (s *Server) unreadable(err error) error {
	netErr, isNetErr := errors.AsType[net.Error](err)
	if !isNetErr || !netErr.Timeout() {
		return refuse(http.StatusBadRequest, "the request is cut short or is not HTTP: %.200v", err)
	}
	if s.solving.Err() != nil {
		// The end of a drain interrupts reads by making them time out.
		return context.Canceled
	}
	return overLimit(http.StatusRequestTimeout, "client-timeout",
		"the request took over %v to arrive", s.config.ClientTimeout)
}
