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

// statusHungUp is only counted, as there is no one to send it to.
const statusHungUp = 499

var errorCodes = map[int]string{
	http.StatusBadRequest: "bad_input", http.StatusUnauthorized: "unauthorized", http.StatusForbidden: "forbidden",
	http.StatusNotFound: "not_found", http.StatusMethodNotAllowed: "method_not_allowed", http.StatusRequestTimeout: "slow_client",
	http.StatusRequestEntityTooLarge: "too_large", http.StatusRequestHeaderFieldsTooLarge: "too_large", statusHungUp: "hung_up",
	http.StatusInternalServerError: "internal", http.StatusServiceUnavailable: "busy", http.StatusGatewayTimeout: "timeout",
}

// refusal is an error with its status, and the flag of the limit that caused it, if one did.
type refusal struct {
	status        int
	flag, message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status: status, message: fmt.Sprintf(format, args...)}
}

func overLimit(status int, flag, format string, args ...any) error {
	return &refusal{status, flag, fmt.Sprintf(format, args...) + "; the daemon's --" + flag + " sets the limit"}
}

// classify gives any error its status, and counts and logs it.
func (s *Server) classify(err error) (int, *wire.Answer) {
	r := &refusal{status: http.StatusBadRequest, message: err.Error()}
	switch {
	case errors.As(err, &r):
	case errors.Is(err, context.DeadlineExceeded):
		r.status, r.message = http.StatusGatewayTimeout, "the solve timed out"
	case errors.Is(err, context.Canceled) && s.solving.Err() != nil:
		r.status, r.message = http.StatusServiceUnavailable, "the daemon is stopping"
	case errors.Is(err, context.Canceled):
		r.status, r.message = statusHungUp, "the client hung up"
	case errors.Is(err, shard.ErrInternal):
		r.status = http.StatusInternalServerError
		s.config.Logger.Error("request failed", "error", r.message)
	}
	if r.flag != "" {
		s.meters.refused[r.flag].Inc()
	}
	s.config.Logger.Debug("refused", "status", r.status, "error", r.message)
	return r.status, &wire.Answer{Error: &wire.Error{Code: errorCodes[r.status], Message: r.message}}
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
	if tooLong := new(fasthttp.ErrSmallBuffer); errors.As(err, &tooLong) {
		err = refuse(http.StatusRequestHeaderFieldsTooLarge, "the URL and headers are over %d bytes; put long limits in a JSON body", maxHeaderBytes)
	} else {
		err = s.unreadable(err)
	}
	s.fail(ctx, err)
}

func (s *Server) unreadable(err error) error {
	if slow := net.Error(nil); errors.As(err, &slow) && slow.Timeout() {
		if s.solving.Err() != nil {
			return context.Canceled
		}
		return overLimit(http.StatusRequestTimeout, "client-timeout", "the request took over %v to arrive", s.config.ClientTimeout)
	}
	return refuse(http.StatusBadRequest, "the request is cut short or is not HTTP: %.200v", err)
}
