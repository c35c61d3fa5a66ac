package daemon

import (
	"bytes"
	"cmp"
	"crypto/subtle"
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
	method string
	path   string
	// name labels the route in the metrics.
	name  string
	serve func(*exchange) error
}

var routes = []route{
	{method: "POST", path: "/v1/solve", name: "solve", serve: (*exchange).solveOne},
	{method: "POST", path: "/v1/match", name: "match", serve: (*exchange).matchOne},
	{method: "POST", path: "/v1/batch", name: "batch", serve: (*exchange).solveBatch},
	{method: "POST", path: "/v1/problems", name: "create", serve: (*exchange).createProblem},
	{method: "PATCH", path: "/v1/problems/{id}", name: "edit", serve: (*exchange).editProblem},
	{method: "GET", path: "/v1/problems/{id}", name: "read", serve: (*exchange).readProblem},
	{method: "DELETE", path: "/v1/problems/{id}", name: "delete", serve: (*exchange).deleteProblem},
	{method: "GET", path: "/healthz", name: "healthz", serve: (*exchange).health},
	{method: "GET", path: "/metrics", name: "metrics", serve: (*exchange).metrics},
	{method: "GET", path: "/debug/pprof/{profile}", name: "pprof", serve: (*exchange).profile},
}

func (r *route) matchesPath(path []byte) bool {
	prefix, _, hasPlaceholder := strings.Cut(r.path, "{")
	if hasPlaceholder && len(path) > len(prefix) {
		path = path[:len(prefix)]
	}
	return string(path) == prefix
}

// matchesMethod takes HEAD for GET.
func (r *route) matchesMethod(ctx *fasthttp.RequestCtx) bool {
	return string(ctx.Method()) == r.method || ctx.IsHead() && r.method == "GET"
}

// findRoute returns the position of a request's route. If it has none, that is len(routes), with the refusal.
func findRoute(ctx *fasthttp.RequestCtx) (int, error) {
	var allowed []string
	for k := range routes {
		r := &routes[k]
		if !r.matchesPath(ctx.Path()) {
			continue
		}
		if r.matchesMethod(ctx) {
			return k, nil
		}
		allowed = append(allowed, r.method)
	}

	none := len(routes)
	if allowed == nil {
		return none, refuse(http.StatusNotFound, "there is no route %.80q; POST a problem to /v1/solve", ctx.Path())
	}
	ctx.Response.Header.Set("Allow", strings.Join(allowed, ", "))
	return none, refuse(http.StatusMethodNotAllowed, "%.80q takes %s", ctx.Path(), strings.Join(allowed, " or "))
}

// handle serves every request. A panic fails only the request that caused it.
func (s *Server) handle(ctx *fasthttp.RequestCtx) {
	s.inHandlers.RLock()
	defer s.inHandlers.RUnlock()

	x := s.begin(ctx)
	route, err := findRoute(ctx)
	defer func() {
		cause := recover()
		if cause != nil {
			err = shard.Explain(cause)
		}
		bodyRead := x.bodyRead // once it has ended, the exchange may be another request's
		x.end(cause != nil)
		if err != nil {
			s.fail(ctx, err)
		}
		if !bodyRead {
			s.skipBody(ctx)
		}
		s.meters.observe(route, ctx.Response.StatusCode(), time.Since(ctx.Time()))
	}()

	// A client without the token is told that first, even if its route is wrong too.
	err = cmp.Or(s.screen(ctx), err)
	if err == nil {
		err = routes[route].serve(x)
	}
}

// screen refuses what can be refused from the headers alone.
func (s *Server) screen(ctx *fasthttp.RequestCtx) error {
	if !s.isAuthorized(ctx) {
		ctx.Response.Header.Set("WWW-Authenticate", "Bearer")
		return refuse(http.StatusUnauthorized, "send the daemon's token, as Authorization: Bearer TOKEN")
	}
	if most := s.config.MaxConnections; int(s.http.GetCurrentConcurrency()) > most {
		ctx.SetConnectionClose()
		return tooBusy("max-connections", "there are already %d connections", most)
	}
	return s.admission.checkBody(ctx.Request.Header.ContentLength())
}

// isAuthorized demands the token on TCP, if the daemon has one, for every route but the health check.
func (s *Server) isAuthorized(ctx *fasthttp.RequestCtx) bool {
	if s.config.Token == "" || connectionOf(ctx).IsUnix() || string(ctx.Path()) == "/healthz" {
		return true
	}
	token, isBearer := bytes.CutPrefix(ctx.Request.Header.Peek("Authorization"), []byte("Bearer "))
	return isBearer && subtle.ConstantTimeCompare(token, []byte(s.config.Token)) == 1
}

// expect answers Expect: 100-continue, so that a body that would be refused is not sent.
func (s *Server) expect(ctx *fasthttp.RequestCtx) int {
	if err := s.screen(ctx); err != nil {
		s.fail(ctx, err)
		return ctx.Response.StatusCode()
	}
	return http.StatusContinue
}

// health serves GET /healthz.
func (x *exchange) health() error {
	s := x.server
	if s.draining.Load() {
		return refuse(http.StatusServiceUnavailable, "the daemon is stopping")
	}
	body := append(x.space.out[:0], `{"status":"ok"`...)
	// Only a local client can put a file in the data folder, so no other is told where it is.
	if connectionOf(x.request).IsUnix() && s.dataDir != nil {
		body = append(body, `,"data_dir":`...)
		body = jsontape.AppendString(body, s.config.DataDir)
	}
	x.send(jsonType, append(body, "}\n"...))
	return nil
}

// metrics serves GET /metrics.
func (x *exchange) metrics() error {
	x.request.SetContentType("text/plain; version=0.0.4")
	x.server.meters.write(x.request)
	return nil
}

// profile serves Go's profiles, under GET /debug/pprof/.
func (x *exchange) profile() error {
	pprofhandler.PprofHandler(x.request)
	return nil
}
