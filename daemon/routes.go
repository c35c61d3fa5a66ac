package daemon

import (
	"bytes"
	"crypto/subtle"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/valyala/fasthttp"
	"github.com/valyala/fasthttp/pprofhandler"

	"github.com/kmd-solver/kmd/internal/jsontape"
	"github.com/kmd-solver/kmd/shard"
)

// route is a method on a path. A path that ends in a placeholder takes any ending.
type route struct {
	method, path, name string
	serve              func(*exchange) error
}

var routes = []route{
	{"POST", "/v1/solve", "solve", (*exchange).solveOne},
	{"POST", "/v1/match", "match", (*exchange).matchOne},
	{"POST", "/v1/batch", "batch", (*exchange).solveBatch},
	{"POST", "/v1/problems", "create", (*exchange).createProblem},
	{"PATCH", "/v1/problems/{id}", "edit", (*exchange).editProblem},
	{"GET", "/v1/problems/{id}", "read", (*exchange).readProblem},
	{"DELETE", "/v1/problems/{id}", "delete", (*exchange).deleteProblem},
	{"GET", "/healthz", "healthz", (*exchange).health},
	{"GET", "/metrics", "metrics", (*exchange).metrics},
	{"GET", "/debug/pprof/{profile}", "pprof", (*exchange).profile},
}

func (r *route) matches(path []byte) bool {
	prefix, _, open := strings.Cut(r.path, "{")
	return len(path) >= len(prefix) && string(path[:len(prefix)]) == prefix && (open || len(path) == len(prefix))
}

// findRoute returns a route's position, or len(routes) with the error.
func findRoute(ctx *fasthttp.RequestCtx) (int, error) {
	var methods []string
	for k := range routes {
		if r := &routes[k]; r.matches(ctx.Path()) && (string(ctx.Method()) == r.method || ctx.IsHead() && r.method == "GET") {
			return k, nil
		} else if r.matches(ctx.Path()) {
			methods = append(methods, r.method)
		}
	}
	if methods == nil {
		return len(routes), refuse(http.StatusNotFound, "there is no route %.80q; POST a problem to /v1/solve", ctx.Path())
	}
	ctx.Response.Header.Set("Allow", strings.Join(methods, ", "))
	return len(routes), refuse(http.StatusMethodNotAllowed, "%.80q takes %s", ctx.Path(), strings.Join(methods, " or "))
}

func (s *Server) handle(ctx *fasthttp.RequestCtx) {
	s.inHandlers.RLock()
	defer s.inHandlers.RUnlock()
	x := s.begin(ctx)
	k, err := findRoute(ctx)
	defer func() {
		cause := recover()
		if cause != nil {
			err = shard.Explain(cause)
		}
		unread := !x.bodyRead
		if x.end(cause != nil); err != nil {
			s.fail(ctx, err)
		}
		if unread {
			s.skipBody(ctx)
		}
		s.meters.observe(k, ctx.Response.StatusCode(), time.Since(ctx.Time()))
	}()
	if refused := s.screen(ctx); refused != nil {
		err = refused
	} else if err == nil {
		err = routes[k].serve(x)
	}
}

// screen refuses what can be refused from the headers alone.
func (s *Server) screen(ctx *fasthttp.RequestCtx) error {
	if !connectionOf(ctx).IsUnix() && string(ctx.Path()) != "/healthz" {
		token, isBearer := bytes.CutPrefix(ctx.Request.Header.Peek("Authorization"), []byte("Bearer "))
		if s.config.Token != "" && (!isBearer || subtle.ConstantTimeCompare(token, []byte(s.config.Token)) != 1) {
			ctx.Response.Header.Set("WWW-Authenticate", "Bearer")
			return refuse(http.StatusUnauthorized, "send the daemon's token, as Authorization: Bearer TOKEN")
		}
	}
	if most := s.config.MaxConnections; int(s.http.GetCurrentConcurrency()) > most {
		ctx.SetConnectionClose()
		return overLimit(http.StatusServiceUnavailable, "max-connections", "there are already %d connections", most)
	}
	return s.admission.checkBody(ctx.Request.Header.ContentLength())
}

// expect answers Expect: 100-continue, so that a body that would be refused is not sent.
func (s *Server) expect(ctx *fasthttp.RequestCtx) int {
	if err := s.screen(ctx); err != nil {
		s.fail(ctx, err)
		return ctx.Response.StatusCode()
	}
	return http.StatusContinue
}

func (x *exchange) health() error {
	if x.draining.Load() {
		return refuse(http.StatusServiceUnavailable, "the daemon is stopping")
	}
	body := append(x.out[:0], `{"status":"ok"`...)
	// Only a local client can put a file there.
	if connectionOf(x.request).IsUnix() && x.dataDir != nil {
		body = fmt.Appendf(body, `,"data_dir":%s`, jsontape.AppendString(nil, x.config.DataDir))
	}
	x.send(jsonType, append(body, "}\n"...))
	return nil
}

func (x *exchange) metrics() error {
	x.request.SetContentType("text/plain; version=0.0.4")
	x.meters.write(x.request)
	return nil
}

func (x *exchange) profile() error {
	pprofhandler.PprofHandler(x.request)
	return nil
}
